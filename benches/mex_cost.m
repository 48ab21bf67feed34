% Writes table rows: the time of [X, U, D2] = L.decode(Y, 1) over that of the same batch from C.
rand('state', 1);
for n = [3 8 16 64]
    L = vfk.Lattice.random(n, 1);
    Y = L.basis() * (100 * rand(n, 20000) - 50);
    times = inf(1, 2);
    for turn = 1:9
        start = tic();
        [X, U, D2] = L.decode(Y, 1);
        times = min(times, [toc(start), batch_from_c(L.superbasis(), Y)]);
    end
    fprintf('| A batch of 20,000 through MEX over the same from C, n = %d | %.2f times |\n', n, times(1) / times(2));
end
