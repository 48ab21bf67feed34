function test_queries()
    L = vfk.Lattice.anStar(3, 2);
    [x, u, normSq] = L.shortestVector();
    assert({x, normSq, L.packingRadius(), L.volume(), L.logVolume()}, {L.basis() * u, 3, sqrt(3) / 2, 4, log(4)}, 1e-12);
    assert([L.centreDensity(), L.codingGain(), L.deviation()], [sqrt(27) / 32, 3 / 4^(2 / 3), 0], 1e-12);
    assert({size(L.relevantVectors()), size(L.relevantVectors(3))}, {[4 14], [4 3]});
    [G, standardError] = L.secondMoment();
    assert(abs(G - 0.078543) < 4 * standardError);
    assert(L.inVoronoiCell([L.modulo([9; 1; -4; -6]), x]), [true false]);

    L = vfk.Lattice.random(6, 3);
    y = 5 * sin(1:6)';
    [u, flow] = L.certify(y);
    assert([L.verify(y, u, flow), L.verify(y, u + 1, flow)], [true false]);
    [ends, weights] = L.sellingEdges();
    assert(vfk.Lattice.fromGraph(ends, weights).selling(), L.selling(), 1e-12);
    assert(vfk.Lattice.fromSelling(L.selling()).superbasis(), L.superbasis(), 1e-12);
    assert(vfk.Lattice.fromSuperbasis(L.superbasis()).volume(), L.volume(), 1e-12);
    assert(vfk.Lattice.fromGram([2 1; 1 2]).basis(), chol([2 1; 1 2]), 1e-12);
    assert([vfk.Lattice.zn(3, 2).volume(), vfk.Lattice.an(3).volume()], [8 2], 1e-12);
    L = vfk.Lattice.fromBasis([1 7; 0 1]);
    S = L.superbasis();
    assert(L.basis() * L.basisChange(), S(:, 1:2));

    source = fileread(file_in_loadpath('+vfk/Lattice.m'));
    public = source(1:strfind(source, 'methods (Hidden)'));
    for name = regexp(public, '\n +function (?:[^=\n]*= )?(\w+)', 'tokens')
        assert(any(strcmp(name{1}{1}, {'Lattice', 'disp'})) || any(strfind(public, ['%' upper(name{1}{1}) ' '])));
    end
    assert(any(strfind(evalc('help vfk.Lattice'), 'superbasis')) && any(strfind(evalc('help vfk.unwrapPhase'), 'turns')));
end
