function A = doubles(A)
%DOUBLES A numeric or logical array as full doubles.
    if ~isnumeric(A) && ~islogical(A)
        error('vfk:type', 'expected numbers, but got a %s', class(A));
    elseif issparse(A) || ~isa(A, 'double')
        A = full(double(A));
    end
end
