function test_pages()
%TEST_PAGES Calls that take many bases, targets, covariances or dithers agree with one call for each.
    wave = @(varargin) reshape(sin((1:prod([varargin{:}])) .^ 2), varargin{:});
    B = wave(4, 3, 5) + 1i * flip(wave(4, 3, 5), 3) .^ 3;
    Y = 9 * complex(wave(4, 2, 5), flip(wave(4, 2, 5)));
    [X, U, D2] = vfk.decodeEach(B, Y, 'Threads', 2);
    [realX, realU] = vfk.decodeEach(real(B), real(Y));
    [R, T, ranks] = vfk.reduce(B, 'Hkz', true);
    for k = 1:5
        L = vfk.Lattice.general([B(:, :, k), 1i * B(:, :, k)]);
        [x, u, d2] = L.decode(Y(:, :, k));
        assert(isequal(U(:, :, k), complex(u(1:3, :), u(4:6, :))) && norm(X(:, :, k) - x) + norm(D2(:, :, k) - d2) < 1e-9);
        [x, u] = vfk.Lattice.general(real(B(:, :, k))).decode(real(Y(:, :, k)));
        assert(isequal(realU(:, :, k), u) && norm(realX(:, :, k) - x) < 1e-9);
        assert(norm(R(:, :, k) - B(:, :, k) * T(:, :, k)) + abs(abs(det(T(:, :, k))) - 1) < 1e-9 && ranks(k) == 3);
        assert(abs(norm(R(:, 1, k)) - 2 * L.packingRadius()) < 1e-9);
    end
    [~, first] = vfk.decodeEach(B, squeeze(Y(:, 1, :)));
    assert(isequal(first, squeeze(U(:, 1, :))));
    [~, ~, rounded] = vfk.decodeEach(B, Y, 'Babai', true);
    assert(all(rounded(:) >= D2(:) - 1e-9) && any(rounded(:) > D2(:) + 1e-3));
    assert(isequal(size(vfk.decodeEach(B(:, :, []), Y(:, :, []))), [4 2 0]));
    raises('size', @() vfk.decodeEach(B, Y(:, :, 1:4)));
    raises('tooLarge', @() vfk.decodeEach(eye(65), ones(65, 1)));
    B(1, 1, 2) = NaN;
    raises('erased', @() vfk.decodeEach(B, Y));
    [kept, keptU, ~, isProved] = vfk.decodeEach(B, Y);
    U(:, :, 2) = 0;
    assert(~isProved && isequal(keptU, U) && isequal(kept(:, :, 2), zeros(4, 2)));

    generators = [1 5 0; 2 0 5];
    [R, T, rank] = vfk.reduce(generators);
    assert(rank == 2 && isequal(R, generators * T) && isequal(R' * R, diag([5 5 0])));
    raises('dependent', @() vfk.reduce(generators / sqrt(7) + 0.1));

    Q = [6.290 5.978 0.544; 5.978 6.292 2.340; 0.544 2.340 6.288];
    [Z, variances] = vfk.decorrelate(Q);
    assert(norm(diag(chol(Z * Q * Z')) .^ 2 - variances) < 1e-9 && abs(abs(det(Z)) - 1) < 1e-9 && variances(1) < 1);
    raises('dependent', @() vfk.decorrelate(-Q));

    A = 9 * wave(3, 4);
    covariances = cat(3, Q, eye(3), Q * Q, Q + eye(3));
    [U, D2] = vfk.integerLeastSquares(Q, A, 3);
    own = vfk.integerLeastSquares(covariances, A);
    L = vfk.Lattice.general(Q);
    [X, lists, distances] = L.decodeList(A, 10, 0, 1);
    assert(isequal(size(lists), size(X), [3 8 4]));
    messages = [1 2 3 3; 0 1 0 3; 4 2 1 2];
    sent = L.voronoiEncode(messages, 5, A);
    assert(isequal(L.voronoiDecode(sent, 5, A), messages));
    for k = 1:4
        [u, d2] = vfk.integerLeastSquares(Q, A(:, k), 3);
        assert(isequal({U(:, :, k), D2(:, :, k), own(:, :, k)}, {u, d2, vfk.integerLeastSquares(covariances(:, :, k), A(:, k))}));
        [x, u, d2] = L.decodeList(A(:, k), 10, 0, 1);
        assert(isequal({X(:, :, k), lists(:, :, k), distances(:, :, k)}, {x, u, d2}));
        assert(isequal(sent(:, k), L.voronoiEncode(messages(:, k), 5, A(:, k))));
    end
    raises('size', @() vfk.integerLeastSquares(covariances, A(:, 1:3)));
    raises('size', @() L.voronoiEncode(messages, 5, A(:, 1:3)));
    assert(size(vfk.Lattice.dn(4).relevantVectors(), 2) == 24);
end
