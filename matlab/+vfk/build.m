function build()
%BUILD Compile the library with cargo, and link it statically into the MEX gateway.
%   vfk.build needs Rust and a C compiler. It is tested on Octave under Linux only.
    package = fileparts(mfilename('fullpath'));
    inOctave = exist('OCTAVE_VERSION', 'builtin') ~= 0;
    if inOctave
        recipe = vfk.internal.recipe(computer(), 'GNU');
    else
        compiler = mex.getCompilerConfigurations('C', 'Selected');
        if isempty(compiler)
            error('vfk:build', 'mex has no C compiler: run mex -setup C');
        end
        recipe = vfk.internal.recipe(computer('arch'), compiler(1).Manufacturer);
    end

    % From here every path is relative, and so has no space in it. Cargo also looks here for vendored crates.
    before = pwd();
    addpath(fileparts(package));
    cd(fileparts(fileparts(package)));
    goBack = onCleanup(@() cd(before));
    library = vfk.internal.cargo(recipe.target, recipe.archive);

    inputs = {'-Iinclude', fullfile('matlab', 'gateway', 'gateway.c')};
    output = fullfile('matlab', '+vfk', '+internal', 'gateway');
    clear('functions');
    if inOctave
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
