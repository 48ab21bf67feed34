function L = make(kind, default, varargin)
%MAKE A lattice of this kind, from one argument and an optional second.
    if isempty(varargin) || numel(varargin) > 2
        error('vfk:usage', 'expected one or two arguments');
    end
    varargin{end + 1} = default;
    L = vfk.Lattice(varargin{1}, varargin{2}, kind);
end
