function weights = phaseWeights(wrapped)
%PHASEWEIGHTS Weights that let vfk.unwrapPhase keep cliffs, from the wrapped phase alone.
%   W = vfk.phaseWeights(P) has the size of P, which is in radians or complex. Each weight is in (0, 1].
    vfk.internal.need(nargin, 1);
    weights = reshape(vfk.internal.gateway('phaseWeights', vfk.internal.radians(wrapped)), size(wrapped));
end
