function P = radians(P)
%RADIANS An array of phases as full doubles. A complex array stands for its angles.
    isComplex = isnumeric(P) && ~isreal(P);
    P = vfk.internal.doubles(P);
    if isComplex
        P = angle(P);
    end
end
