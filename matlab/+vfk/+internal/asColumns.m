function [A, form] = asColumns(A, height, isComplex)
%ASCOLUMNS A lone row of the right length is one column, and an empty array is none.
    form = struct('isRow', height > 1 && isrow(A) && numel(A) == height, 'isComplex', isComplex);
    if isempty(A)
        A = zeros(ceil(height), 0);
    elseif ndims(A) > 2
        error('vfk:size', 'expected a matrix');
    elseif form.isRow
        A = A.';
    end
end
