% A tour of the package. Run it after `addpath matlab`.

L = vfk.Lattice([2 0.4; 0.4 2]);       % A basis, one vector in each column.
[X, U, D2] = L.decode([4 0; 3.5 1.2]); % One target in each column.
assert(isequal(U, [2 0; 1 1]));

% 16-QAM on two antennas. Each complex symbol is two coefficients, so the basis is [H, 1i * H].
H = [1 -0.2; -0.3 1];
L = vfk.Lattice([H, 1i * H]);
y = [3.4 + 0.5i; -0.8 + 1.6i];
[~, u] = L.decodeBounded(y, 0, 3);
[~, list] = L.decodeList(y, 5, 0, 3);
llrs = L.decodeSoft(y, 0, 3, 0.05);
assert(isequal(u, list(:, 1), [3; 0; 1; 2]) && llrs(1) < 0);

% A Voronoi code of 8^4 points.
x = L.voronoiEncode([7; 0; 5; 2], 8);
assert(isequal(L.voronoiDecode(x + 0.1, 8), [7; 0; 5; 2]));

% Any basis will do for a search, and E8 has a decoder of its own.
L = vfk.Lattice.general([1 0.9 0.2 0.5; 0.8 1.1 0.4 0; 0.1 0.7 1 0.6; 0.5 0.2 0.9 1.2]);
[~, u] = L.decodeBounded(L.point([3; 0; 1; 2]) + 0.02, 0, 3);
assert(isequal(u, [3; 0; 1; 2]) && isequal(vfk.Lattice.e8().decode(0.4 * ones(8, 1)), 0.5 * ones(8, 1)));

% An equaliser: 10,000 symbols of 4-PAM through three taps.
taps = [0.407; 0.815; 0.407];
sent = randi([0 3], 10000, 1);
L = vfk.Lattice.convolution(taps, 10000);
[~, u] = L.decodeBounded(conv(taps, sent) + 0.01 * randn(10002, 1), 0, 3);
assert(isequal(u, sent));

% The two best integer vectors for an estimate and its covariance.
[U, D2] = vfk.integerLeastSquares([4 3.9; 3.9 4], [0.05; 1.1]);
assert(isequal(U(:, 1), [0; 1]) && D2(2) / D2(1) > 3);

% Vector-perturbation precoding: each of 200 subcarriers has a lattice of its own, in a page of B.
B = 8 * complex(randn(4, 4, 200), randn(4, 4, 200));
Y = 9 * complex(randn(4, 200), randn(4, 200));
[X, U, power] = vfk.decodeEach(B, Y);
[R, T] = vfk.reduce(B(:, :, 1));
assert(all(power <= sum(abs(Y) .^ 2) + 1e-9) && norm(R - B(:, :, 1) * T) < 1e-9);

% MIMO detection: 100 subcarriers, each with a channel from 2 streams of 16-QAM to 4 antennas.
H = complex(randn(4, 2, 100), randn(4, 2, 100));
sent = randi([0 1], 8, 100);
Y = squeeze(sum(H .* reshape(vfk.modulate(sent, 4), 1, 2, 100), 2));
[bits, llrs] = vfk.detect(H, Y, 4, 0.01, 'LlrLimit', 20);
assert(isequal(bits, sent, llrs < 0));

% A resource grid: each of those channels serves 14 symbols, and the first antenna is noisier.
H = permute(H, [3 4 1 2]);
Y = repmat(permute(Y, [2 3 1]), 1, 14);
[bits, llrs] = vfk.detectGrid(H, Y, 4, 'NoiseCovariance', diag([0.1 0.01 0.01 0.01]), 'LlrLimit', 20);
assert(isequal(squeeze(bits(:, 14, :)).', sent) && isequal(bits, double(llrs < 0)));

% Phase unwrapping.
[rows, columns] = ndgrid(0:30, 0:40);
ramp = 0.4 * rows + 0.7 * columns;
assert(norm(vfk.unwrapPhase(angle(exp(1i * ramp))) - ramp) < 1e-9);

% The intrinsic mean of angles, in turns, is the plain mean once A_n* has unwrapped them.
turns = [350; 10; 20; 340; 100] / 360;
L = vfk.Lattice.anStar(numel(turns) - 1);
[~, wraps] = L.decode(turns);
assert(abs(360 * mean(turns - [wraps; 0]) - 20) < 1e-9);
