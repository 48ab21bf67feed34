function build()
%BUILD Compile the library with cargo, and link it statically into the MEX gateway.
%   vfk.build needs Rust and a C compiler. It is tested on Octave under Linux only.
    package = fileparts(mfilename('fullpath'));
    root = fileparts(fileparts(package));
    target = fullfile(root, 'build', 'mex');
    cargo = fullfile(getenv('HOME'), '.cargo', 'bin', 'cargo');
    [missing, ~] = system('cargo --version 2>&1');
    if ~missing || ~exist(cargo, 'file')
        cargo = 'cargo';
    end
    command = '"%s" rustc --quiet --locked --release --lib --crate-type staticlib --manifest-path "%s" --target-dir "%s"';
    if system(sprintf(command, cargo, fullfile(root, 'Cargo.toml'), target)) ~= 0
        error('vfk:build', 'cargo could not build the library');
    end

    inOctave = exist('OCTAVE_VERSION', 'builtin') ~= 0;
    if ispc
        libraries = {fullfile(target, 'release', 'vfk.lib'), '-lntdll', '-luserenv', '-lws2_32'};
    else
        libraries = {fullfile(target, 'release', 'libvfk.a'), '-lpthread', '-ldl', '-lm'};
    end
    inputs = [{['-I' fullfile(root, 'include')], fullfile(root, 'matlab', 'gateway', 'gateway.c')}, libraries];
    output = fullfile(package, '+internal', 'gateway');
    clear('functions');
    if ~inOctave
        % MATLAB's libut tells of Ctrl-C. On Windows each kind of compiler has its own import library for it.
        interrupts = '-lut';
        if ispc
            kinds = {'microsoft', 'mingw64'};
            compiler = mex.getCompilerConfigurations('C', 'Selected');
            kind = kinds{1 + strcmpi(compiler(1).Manufacturer, 'GNU')};
            interrupts = fullfile(matlabroot, 'extern', 'lib', computer('arch'), kind, 'libut.lib');
        end
        mex('-largeArrayDims', '-output', output, inputs{:}, interrupts);
        return
    end
    % MATLAB exports only the entry point by itself.
    if isunix && ~ismac
        inputs{end + 1} = '-Wl,--exclude-libs,ALL,--gc-sections,--strip-debug';
    end
    [text, failed] = mkoctfile('--mex', '-o', [output '.mex'], inputs{:});
    if failed
        error('vfk:build', 'the gateway did not compile: %s', text);
    end
end
