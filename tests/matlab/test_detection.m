function test_detection()
    widths = [2 1 4];
    words = dec2bin(0:127)' - '0';
    X = vfk.modulate(words, widths);
    assert(norm(X(:, 11) - [(1 + 1i) / sqrt(2); (1 + 1i) / sqrt(2); (-3 + 1i) / sqrt(10)]) < 1e-15);
    H = reshape(complex(sin((1:120) .^ 2), cos((1:120) .^ 3)), 2, 3, 20);
    Y = reshape(complex(cos((1:40) .^ 2), sin((1:40) .^ 3)), 2, 20);
    variances = (1:20) / 10;
    [bits, llrs, proved] = vfk.detect(H, Y, widths, variances);
    for t = 1:20
        distances = sum(abs(Y(:, t) - H(:, :, t) * X) .^ 2);
        expected = (min(distances ./ words, [], 2) - min(distances ./ ~words, [], 2)) / variances(t);
        assert(norm(llrs(:, t) - expected) < 1e-10 && isequal(bits(:, t), expected < 0) && proved(t));
    end
    [~, clipped] = vfk.detect(single(H), Y, widths, variances, 'llrlimit', 0.5, 'Threads', 1);
    assert(isa(clipped, 'single') && norm(clipped - max(min(llrs, 0.5), -0.5)) < 1e-3);
    assert(isequal(vfk.detect(H, Y, widths), bits) && isequal(vfk.detect(2, -1, 1), 1));
    assert(isequal(size(vfk.detect(H(:, :, []), Y(:, []), 2)), [6 0]));

    [~, none, proved] = vfk.detect(H, Y, 6, [], 'NodeLimit', 1);
    assert(isempty(none) && ~all(proved));
    raises('notProved', @() vfk.detect(H, Y, 6, [], 'NodeLimit', 1));
    raises('notFinite', @() vfk.detect(H, NaN * Y, 2));
    raises('size', @() vfk.detect(H, Y.', 2));
    raises('size', @() vfk.modulate([0; 1; 1], 2));
    raises('type', @() vfk.detect({1}, 1, 2));
    raises('invalidArgument', @() vfk.detect(H, Y, 3));
    raises('invalidArgument', @() vfk.modulate([0; 2], 2));
    raises('usage', @() vfk.detect(H, Y, 2, 1, 'Limit', 3));
    raises('tooLarge', @() vfk.detect(ones(1, 17), 1, 2));
end
