function chosen = options(chosen, pairs)
%OPTIONS A struct of defaults, changed by pairs of a name, in any case, and a value.
    names = fieldnames(chosen);
    for k = 1:2:numel(pairs)
        isNamed = strcmpi(pairs{k}, names);
        if k == numel(pairs) || ~any(isNamed)
            error('vfk:usage', 'options come as a name and a value; the names are %s', strjoin(names', ', '));
        end
        chosen.(names{isNamed}) = vfk.internal.doubles(pairs{k + 1});
    end
end
