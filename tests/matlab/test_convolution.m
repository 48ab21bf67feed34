function test_convolution()
    taps = [0.407 0.815 0.407];
    sent = mod((1:5000)' .^ 2 + floor((1:5000)' / 7), 4);
    L = vfk.Lattice.convolution(taps, 5000);
    y = conv(taps', sent) + 0.05 * sin((1:5002)' .^ 2);
    [x, u, d2] = L.decodeBounded(y, 0, 3);
    assert(isequal(u, sent) && norm(x - conv(taps', sent)) < 1e-10 && abs(d2 - norm(y - x) ^ 2) < 1e-9);
    llrs = L.decodeSoft(y, 0, 3, 0.01);
    assert(isequal(llrs(1:2:end) < 0, sent >= 2) && norm(L.point(sent) - x) < 1e-10);
    raises('tooLarge', @() L.decode(y));

    % A pilot is a range of one level.
    [~, u] = L.decodeBounded(y, [3; zeros(4999, 1)], 3);
    assert(u(1) == 3 && isequal(u(20:end), sent(20:end)));

    % 16-QAM through complex taps, and through real ones, at two samples a symbol.
    for h = {[1; 0.4i; -0.3 + 0.2i], complex([1; 0.4; -0.3])}
        L = vfk.Lattice.convolution(h{1}, 50, 2);
        spaced = kron(sent(1:2:100) + 1i * sent(2:2:100), [1; 0]);
        y = conv(h{1}, spaced(1:end - 1));
        [x, u] = L.decodeBounded(y + 0.01, 0, 3);
        assert(isequal(u, sent(1:100)) && norm(x - y) < 1e-10);
    end

    L = vfk.Lattice.convolution([1 0; 0.5 1; 0 0.2], 2, 2);
    assert(isequal(L.basis(), [1 0 0 0; 0.5 1 0 0; 0 0.2 1 0; 0 0 0.5 1; 0 0 0 0.2]));
    raises('invalidArgument', @() vfk.Lattice.convolution(taps, 2.5));
    raises('invalidArgument', @() vfk.Lattice.convolution([], 9));
    raises('size', @() vfk.Lattice.convolution(taps, [2 3]));
    raises('dependent', @() vfk.Lattice.convolution([0 0], 9));
end
