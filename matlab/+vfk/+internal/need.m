function need(given, least)
%NEED Fails unless a function was given enough arguments.
    if given < least
        error('vfk:usage', 'not enough arguments');
    end
end
