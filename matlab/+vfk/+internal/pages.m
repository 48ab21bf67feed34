function varargout = pages(count, varargin)
%PAGES Each matrix, with its columns dealt out to so many pages.
    varargout = varargin;
    for k = 1:numel(varargin)
        varargout{k} = reshape(varargin{k}, size(varargin{k}, 1), size(varargin{k}, 2) / max(count, 1), count);
    end
end
