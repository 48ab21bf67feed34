function recipe = recipe(platform, manufacturer)
%RECIPE What vfk.build links, given MATLAB's computer('arch') or Octave's computer(), and the C compiler's maker.
%   TARGET is Rust's, or empty for its own. ARCHIVE is the file that cargo makes, and LIBRARIES what that needs of
%   the system. INTERRUPTS is MATLAB's libut, which tells of Ctrl-C; mex has its folder on the linker's path.
    recipe = struct('target', '', 'archive', 'libvfk.a', 'interrupts', '-lut');
    recipe.libraries = {'-lpthread', '-ldl', '-lm'};
    windows = {'ntdll', 'userenv', 'ws2_32', 'dbghelp'};
    matches = @(pattern) ~isempty(regexp(platform, pattern, 'once'));
    if matches('^win64$|^x86_64.*mingw') && strcmpi(manufacturer, 'GNU')
        [recipe.target, recipe.libraries, recipe.interrupts] = deal('x86_64-pc-windows-gnu', strcat('-l', windows), '-llibut');
    elseif matches('^win64$')
        [recipe.target, recipe.libraries, recipe.interrupts] = deal('x86_64-pc-windows-msvc', strcat(windows, '.lib'), 'libut.lib');
        recipe.archive = 'vfk.lib';
    elseif matches('^maci64$|^x86_64.*darwin')
        recipe.target = 'x86_64-apple-darwin';
    elseif matches('^maca64$|^(aarch64|arm).*darwin')
        recipe.target = 'aarch64-apple-darwin';
    end
end
