function build()
%BUILD Compile the library with cargo, and link it statically into the MEX gateway.
%   vfk.build needs Rust and a C compiler. It is tested on Octave under Linux only.
    package = fileparts(mfilename('fullpath'));
    if exist('OCTAVE_VERSION', 'builtin')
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
    vfk.internal.linkGateway(vfk.internal.cargo(recipe.target, recipe.archive), recipe);
end
