function unwrapped = unwrapPhase(wrapped, weights)
%UNWRAPPHASE Exact least-squares unwrapping of a 1-, 2- or 3-D array of radians.
%   U = vfk.unwrapPhase(P) adds whole turns to P, so that the sum of the squared differences between
%   neighbours is least. The first sample of each region keeps its value.
%
%   U = vfk.unwrapPhase(P, W) weighs two neighbours by the lesser of their weights in W, which has the
%   size of P. A NaN in P, or a NaN or zero in W, masks the sample, which comes back NaN.
    if nargin < 1
        error('vfk:usage', 'unwrapPhase needs an array of phases');
    elseif nargin < 2
        weights = [];
    elseif ~isequal(size(weights), size(wrapped))
        error('vfk:size', 'the weights must have the size of the phase');
    end
    wrapped = vfk.internal.doubles(wrapped);
    weights = vfk.internal.doubles(weights);
    unwrapped = reshape(vfk.internal.gateway('unwrapPhase', wrapped, weights(:)), size(wrapped));
end
