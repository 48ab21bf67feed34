function R = interleave(C)
%INTERLEAVE A matrix with each entry replaced by its real part above its imaginary part.
    R = zeros(2 * size(C, 1), size(C, 2));
    R(1:2:end, :) = real(C);
    R(2:2:end, :) = imag(C);
end
