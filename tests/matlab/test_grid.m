function test_grid()
    widths = [2 1 4];
    words = dec2bin(0:127)' - '0';
    X = vfk.modulate(words, widths);
    H = reshape(complex(sin((1:30) .^ 2), cos((1:30) .^ 3)), 5, 1, 2, 3);
    Y = reshape(complex(cos((1:30) .^ 2), sin((1:30) .^ 3)), 5, 3, 2);
    priors = reshape(2 * sin(1:105), 5, 3, 7);
    C = [0.5, 0.2 + 0.3i; 0.2 - 0.3i, 0.8];
    [bits, llrs, proved] = vfk.detectGrid(H, Y, widths, 'NoiseCovariance', C, 'Priors', priors);
    assert(isequal(proved, true(5, 3)));
    for k = 1:5
        for l = 1:3
            errors = squeeze(Y(k, l, :)) - squeeze(H(k, 1, :, :)) * X;
            own = squeeze(priors(k, l, :));
            costs = real(sum(conj(errors) .* (C \ errors))) + own' * words;
            expected = min((costs + 99) ./ words, [], 2) - min((costs + 99) ./ ~words, [], 2);
            assert(norm(squeeze(llrs(k, l, :)) - (expected - own)) < 1e-10);
            assert(isequal(squeeze(bits(k, l, :)), double(expected < 0)));
        end
    end

    variances = reshape([0.5 0.8], 1, 1, 2);
    [~, white] = vfk.detectGrid(H, Y, widths, 'NoiseVariance', variances);
    [~, diagonal] = vfk.detectGrid(repmat(single(H), 1, 3), Y, widths, 'NoiseCovariance', diag(variances(:)));
    assert(isa(diagonal, 'single') && max(abs(diagonal(:) - white(:))) < 1e-3);
    [~, fixed, proved] = vfk.detectGrid(H, Y, widths, 'NoiseVariance', variances, 'FixedTime', true);
    assert(~any(proved(:)) && mean(sign(fixed(:)) == sign(white(:))) > 0.9);
    assert(isequal(vfk.detectGrid(2, -1, 1), 1) && isequal(size(vfk.detectGrid(H, Y(:, [], :), 2)), [5 0 6]));

    Y(2, 3, 1) = NaN;
    [~, llrs, proved] = vfk.detectGrid(H, Y, widths, 'NoiseVariance', variances);
    assert(isequal(find(~proved), 12) && isequal(llrs, white .* proved));
    raises('erased', @() vfk.detectGrid(H, Y, widths));
    raises('size', @() vfk.detectGrid(H(1:4, :, :, :), Y, widths));
    raises('size', @() vfk.detectGrid(H, Y, [2 2]));
    raises('size', @() vfk.detectGrid(H, Y, widths, 'NoiseVariance', [1 2]));
    raises('type', @() vfk.detectGrid(H, Y, widths, 'NoiseVariance', 1i));
    raises('nullPointer', @() vfk.detectGrid(H, Y, widths, 'Priors', priors));
    raises('invalidArgument', @() vfk.detectGrid(H, Y, widths, 'NoiseVariance', 1, 'NoiseCovariance', C));
end
