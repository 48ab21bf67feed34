function [Z, variances] = decorrelate(covariance)
%DECORRELATE The integer decorrelation of ambiguities, as in the LAMBDA method.
%   [Z, VARIANCES] = vfk.decorrelate(Q) returns a unimodular Z. The new ambiguities are Z * A, with the most
%   precise first, and have the covariance Z * Q * Z'. VARIANCES(i) is that of entry i, given those before it.
%
%   The success rate of rounding the first p in turn is prod(erf(1 ./ sqrt(8 * VARIANCES(1:p)))).
%
%   See also vfk.integerLeastSquares.
    vfk.internal.need(nargin, 1);
    [Z, variances] = vfk.internal.gateway('decorrelate', vfk.internal.doubles(covariance));
    Z = Z.';
end
