function test_errors()
    L = vfk.Lattice([2 -1; 0 2]);
    raises('size', @() L.decode([1; 2; 3]));
    raises('size', @() L.decode(ones(2, 2, 2)));
    raises('size', @() L.decodeBounded([1; 2], [0 0 0], 3));
    raises('size', @() vfk.Lattice([]));
    raises('size', @() vfk.unwrapPhase(ones(2), ones(4, 1)));
    raises('type', @() L.decode('ab'));
    raises('type', @() vfk.Lattice({1}));
    raises('usage', @() L.decode());
    raises('notFinite', @() L.decode([1; NaN]));
    raises('notFinite', @() vfk.Lattice([1 NaN; 0 1]));
    raises('tooFar', @() L.decode([1e300; 0]));
    raises('tooFar', @() coefficients(vfk.Lattice([1 2^20; 0 1]), [0; 2^40]));
    raises('dependent', @() vfk.Lattice([1 2; 2 4]));
    raises('nonzeroSum', @() vfk.Lattice([1 0 -1; 0 1 -2]));
    raises('notFirstKind', @() vfk.Lattice.fromGram([2 -1 0 0; -1 2 -1 -1; 0 -1 2 0; 0 -1 0 2]));
    raises('emptyRange', @() L.decodeBounded([1; 2], 1, 0));
    raises('basisNotObtuse', @() vfk.Lattice([1 7; 0 1]).decodeBounded([1; 2], 0, 1));
    raises('invalidArgument', @() vfk.Lattice.zn(2.5));
    raises('tooLarge', @() vfk.Lattice.zn(1e6).superbasis());
    raises('tooLarge', @() vfk.Lattice.anStar(14).relevantVectors());
    raises('staleHandle', @() vfk.internal.gateway('decode', [1 2 3], [1; 2], 1));

    % Whatever is passed, a call returns or raises one of the package's errors.
    junk = {[], 0, 1, 3, -1, NaN, Inf, 1e300, 1i, 'a', {}, struct(), true, int8([1; 2]), sparse([1; 2]), 1:2, [1; 2], ...
            eye(2), [1 2; 2 3], zeros(2, 0), zeros(0, 2), ones(2, 1, 2), [1i; 2], @sin, 'basis', 'graph', 'zn'};
    token = vfk.internal.gateway('create', 'zn', 2, 1);
    calls = {@vfk.unwrapPhase, 2; @vfk.Lattice, 3; @(a, b) vfk.Lattice.fromGraph(a, b), 2; @(a) vfk.Lattice.fromSelling(a), 1
             @(varargin) vfk.internal.gateway('create', varargin{:}), 3; @vfk.internal.gateway, 2};
    commands = {'decode', 2; 'decodeBounded', 3; 'decodeList', 4; 'decodeSoft', 4; 'voronoiEncode', 3; 'voronoiDecode', 3
                'certify', 1; 'verify', 3; 'modulo', 1; 'inVoronoiCell', 1; 'point', 1; 'relevantVectors', 1; 'secondMoment', 2};
    for k = 1:size(commands, 1)
        calls(end + 1, :) = {@(varargin) feval(commands{k, 1}, L, varargin{:}), commands{k, 2}};
        calls(end + 1, :) = {@(varargin) vfk.internal.gateway(commands{k, 1}, token, varargin{:}), commands{k, 2}};
    end
    rand('state', 1);
    for k = repmat(1:size(calls, 1), 1, 400)
        chosen = junk(randi(numel(junk), 1, calls{k, 2}));
        try
            [~] = calls{k, 1}(chosen{:});
        catch problem
            assert(strncmp(problem.identifier, 'vfk:', 4) && ~strcmp(problem.identifier, 'vfk:internal'), ...
                   'call %d: %s\n%s', k, problem.message, evalc('disp(chosen)'));
        end
    end
end

function u = coefficients(L, y)
    [~, u] = L.decode(y);
end
