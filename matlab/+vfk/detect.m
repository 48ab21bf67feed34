function [bits, llrs, proved] = detect(H, Y, bitsPerSymbol, noiseVariance, varargin)
%DETECT Exact MIMO detection, with a channel for each column of Y.
%   BITS = vfk.detect(H, Y, BITSPERSYMBOL) returns the maximum-likelihood bits, with a column for each column of Y.
%   H is receive-by-transmit-by-count and Y is receive-by-count. BITSPERSYMBOL is 1, 2, 4, 6, 8 or 10: one
%   number, or one for each stream. The symbols are those of vfk.modulate. If H or Y is single, so is the work.
%
%   [BITS, LLRS] = vfk.detect(H, Y, BITSPERSYMBOL, NOISEVARIANCE) adds the max-log LLRs, which are positive
%   for 0. NOISEVARIANCE is that of a complex sample: one number, one for each column of Y, or [] for no LLRs.
%
%   Options follow NOISEVARIANCE, as names and values:
%     'LlrLimit'   Clips the LLRs, which saves time. The default is Inf.
%     'NodeLimit'  Bounds the search for each column of Y: 0 is the default of 1e8, and Inf no limit. Reaching it
%                  is the error vfk:notProved, unless you ask for [BITS, LLRS, PROVED].
%     'Threads'    The default, 0, is one for each core.
    vfk.internal.need(nargin, 3 + (nargout > 1));
    if nargin < 4
        noiseVariance = [];
    end
    options = vfk.internal.options(struct('LlrLimit', Inf, 'NodeLimit', 0, 'Threads', 0), varargin);
    [receive, transmit, count] = size(H);
    if ndims(H) > 3 || ~isequal(size(Y), [receive, count])
        error('vfk:size', 'H must be receive-by-transmit-by-count, and Y receive-by-count');
    end
    if isscalar(bitsPerSymbol)
        bitsPerSymbol = repmat(bitsPerSymbol, transmit, 1);
    elseif numel(bitsPerSymbol) ~= transmit
        error('vfk:size', 'bitsPerSymbol must have one entry, or one for each stream');
    end
    if isscalar(noiseVariance)
        noiseVariance = repmat(noiseVariance, count, 1);
    end
    arrays = {H, Y, noiseVariance};
    for k = find(~cellfun('isclass', arrays, 'single'))
        arrays{k} = vfk.internal.doubles(arrays{k});
    end
    if isa(H, 'single') || isa(Y, 'single')
        arrays = cellfun(@single, arrays, 'UniformOutput', false);
    else
        arrays{3} = double(arrays{3});
    end

    results = cell(1, 3);
    [results{1:max(nargout, 1)}] = vfk.internal.gateway('detect', arrays{:}, ...
        vfk.internal.doubles(bitsPerSymbol(:)), options.LlrLimit, options.NodeLimit, options.Threads);
    [bits, llrs, proved] = deal(double(results{1}), results{2}, logical(results{3}));
end
