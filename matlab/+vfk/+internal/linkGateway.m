function linkGateway(library, recipe)
%LINKGATEWAY Compile the gateway of the project in the current folder, and link the static LIBRARY into it.
    inputs = {'-Iinclude', fullfile('matlab', 'gateway', 'gateway.c')};
    output = fullfile('matlab', '+vfk', '+internal', 'gateway');
    clear('functions');
    if exist('OCTAVE_VERSION', 'builtin')
        % MATLAB exports only the entry point by itself.
        if isunix && ~ismac
            inputs{end + 1} = '-Wl,--exclude-libs,ALL,--gc-sections,--strip-debug';
        end
        [text, failed] = mkoctfile('--mex', '-o', [output '.mex'], inputs{:}, library, recipe.libraries{:});
        if failed
            error('vfk:build', 'the gateway did not compile: %s', text);
        end
    else
        % LINKLIBS goes to the linker as it is. For -l, mex wants a .lib file on Windows, and MinGW has none.
        libraries = strjoin([{library}, recipe.libraries, {recipe.interrupts}], ' ');
        mex('-largeArrayDims', '-output', output, inputs{:}, ['LINKLIBS=$LINKLIBS ' libraries]);
    end
end
