function test_lifetime()
    workers = @() sum(strcmp(cellfun(@fileread, glob('/proc/self/task/*/comm'), 'UniformOutput', false), sprintf('vfk-worker\n')));
    L = vfk.Lattice.random(32, 1);
    Y = 9 * sin(reshape(1:32 * 5000, 32, []) .^ 2);
    expected = L.decode(Y, 2);
    stale = vfk.internal.gateway('create', 'zn', 2, 1);
    isMapped = @() ~isempty(strfind(fileread('/proc/self/maps'), 'gateway.mex'));
    assert(workers() > 0 && isMapped());

    clear('functions');
    for attempt = 1:100 % The kernel may list a thread for a moment after it has been joined.
        pause(0.01 * workers());
    end
    assert(workers(), 0);
    assert(~isMapped());
    others = arrayfun(@(n) vfk.Lattice.zn(n), 1:3, 'UniformOutput', false);
    assert(~vfk.internal.gateway('isAlive', stale));
    assert(L.decode(Y, 2), expected);

    % An object that is dropped frees its lattice. Serial numbers count up, so its token can be guessed.
    dropped = vfk.Lattice.zn(1);
    token = vfk.internal.gateway('create', 'zn', 1, 1) - [0 0 1];
    assert(vfk.internal.gateway('isAlive', token));
    clear('dropped');
    assert(~vfk.internal.gateway('isAlive', token));
    vfk.internal.gateway('free', token);

    % The gaps of an array are filled with objects that are made without arguments.
    array(3) = others{1};
    [gap, last] = deal(array(1), array(3));
    assert(last.decode(0.9), 1);
    assert([gap.Dimension, gap.AmbientDimension], [0 0]);
    raises('usage', @() gap.decode(1));
    raises('usage', @() gap.volume());
    raises('usage', @() gap.point(1));

    parfor k = 1:3
        assert(others{k}.decode(0.9 * ones(k, 1)), ones(k, 1));
    end
end
