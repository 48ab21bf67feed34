function [X, U] = restore(form, X, U)
%RESTORE Gives results the form that the input had.
    if form.isComplex
        X = complex(X(1:2:end, :), X(2:2:end, :));
    end
    if form.isRow
        [X, U] = deal(X.', U.');
    end
end
