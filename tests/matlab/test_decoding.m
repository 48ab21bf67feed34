function test_decoding()
    folder = fullfile(fileparts(mfilename('fullpath')), '..', 'vectors');
    [files, general] = deal(dir(fullfile(folder, '*.txt')), dir(fullfile(folder, 'general', '*.txt')));
    assert(numel(files) > 0 && numel(general) > 0);
    for file = [files; general]'
        text = regexprep(fileread(fullfile(file.folder, file.name)), '#[^\n]*|(^|\s)[a-z_]+(?=\s)', ' ');
        numbers = sscanf(text, '%f');
        [n, m, isUnique] = deal(numbers(1), numbers(2), numbers(4));
        cases = reshape(numbers(6 + (n + 1) * m:end), m + n + 1, []);
        S = reshape(numbers(4 + (1:(n + 1) * m)), m, n + 1);
        if strcmp(file.folder, general(1).folder)
            L = vfk.Lattice.general(S(:, 1:n));
        else
            L = vfk.Lattice(S);
        end
        [~, U, D2] = L.decode(cases(1:m, :));
        assert(D2, cases(end, :), -1e-9);
        assert(~isUnique || isequal(U, cases(m + (1:n), :)));
    end

    B = [2 -1; 0 2];
    Y = [5 -7 0; 3 2 0];
    for convert = {@double, @single, @int8, @sparse}
        L = vfk.Lattice(convert{1}(B));
        [X, U, D2] = L.decode(convert{1}(Y));
        assert([X; U; D2], [5 -7 0; 2 2 0; 3 -3 0; 1 1 0; 1 0 0]);
    end
    [x, u] = L.decode([5 3]);
    assert({x, u}, {[5 2], [3 1]});
    [X, U, D2] = L.decode([]);
    assert({X, U, D2}, {zeros(2, 0), zeros(2, 0), zeros(1, 0)});
    assert(vfk.Lattice(3).decode(1:5), [0 3 3 3 6]);
    assert(vfk.Lattice(eye(2)).decode(eye(2)), [1 0; 0 1]);
    assert(vfk.Lattice([2 1 -3; 0 2 -2]).Dimension, 2);

    assert(L.decode([5 + 3i, 0.1i]), [5 + 2i, 0]);
    C = vfk.Lattice([1 1i 0 0; 0 0 2 2i]);
    assert(C.decode([1.2 - 3.1i; 2.9i]), [1 - 3i; 2i]);
    assert(C.decode([1.2, 2.9]), [1, 2]);
    assert(C.point([1; 2; 3; 4]), [1 + 2i; 6 + 8i]);

    [~, U] = L.decodeBounded(Y, [0 -Inf], 2);
    assert(U, [2 0 0; 1 2 0]);
    [X, U, D2] = L.decodeList([0.2 0.1], 9, 0, 1);
    assert({X, D2}, {B * U, sort(sumsq([0.2; 0.1] - B * [0 0 1 1; 0 1 0 1]))}, 1e-12);
    assert(vfk.Lattice(1).decodeSoft([1 3], 0, 3, 0.5), [1 -4; -1 1]);
    assert(L.voronoiDecode(L.voronoiEncode([0 4; 3 1], 5, [0.1 0.2]), 5, [0.1 0.2]), [0 4; 3 1]);

    [i, j, k] = ndgrid(0:4, 0:2, 0:3);
    ramp = i + 2 * j + 3 * k;
    weights = i ~= 4 | j ~= 1;
    assert(vfk.unwrapPhase(angle(exp(1i * ramp)), weights), ramp .* weights ./ weights, 1e-12);
    assert(vfk.unwrapPhase(zeros(0, 3)), zeros(0, 3));
end
