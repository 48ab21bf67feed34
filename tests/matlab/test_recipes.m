function test_recipes()
    % What vfk.build would link on the systems where it cannot be run here.
    cases = {'win64', 'Microsoft', 'x86_64-pc-windows-msvc', 'vfk.lib', 'ws2_32.lib'
             'win64', 'Intel', 'x86_64-pc-windows-msvc', 'vfk.lib', 'ws2_32.lib'
             'win64', 'GNU', 'x86_64-pc-windows-gnu', 'libvfk.a', '-lws2_32'
             'x86_64-w64-mingw32', 'GNU', 'x86_64-pc-windows-gnu', 'libvfk.a', '-lws2_32'
             'maci64', 'Apple', 'x86_64-apple-darwin', 'libvfk.a', '-lm'
             'maca64', 'Apple', 'aarch64-apple-darwin', 'libvfk.a', '-lm'
             'aarch64-apple-darwin23.4.0', 'GNU', 'aarch64-apple-darwin', 'libvfk.a', '-lm'
             'glnxa64', 'GNU', '', 'libvfk.a', '-lpthread'};
    for row = cases.'
        recipe = vfk.internal.recipe(row{1:2});
        assert({recipe.target; recipe.archive}, row(3:4));
        assert(any(strcmp(recipe.libraries, row{5})));
    end
end
