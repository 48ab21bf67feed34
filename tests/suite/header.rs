//! Generates `include/vfk.h` with cbindgen, one section for each file of `src/ffi/`.

use std::fmt::Write;

use crate::support::{assert_current, in_project};

const SECTIONS: &[(&str, &str)] = &[
    ("status", "Statuses"),
    ("guard", "The last error"),
    ("handle", "Lattices"),
    ("hosted/create", "Creating a lattice"),
    ("hosted/basis", "Creating a lattice from a basis or a name"),
    ("options", "The limit on a search"),
    ("hosted/general", "Lattices of any kind, and integer least squares"),
    ("decode", "Decoding"),
    ("hosted/batch", "Batches"),
    ("hosted/each", "A lattice for each target, and reduction"),
    ("bounded", "Decoding within bounds"),
    ("hosted/codes", "Lists, soft output and Voronoi codes"),
    ("hosted/unwrap", "Phase unwrapping"),
    ("detector", "MIMO detectors"),
    ("detect", "MIMO detection"),
    ("grid", "MIMO detection on a resource grid"),
    ("hosted/inspect", "Reading a lattice back"),
    ("hosted/proof", "Certificates and the reference engine"),
    ("hosted/geometry", "Geometry"),
    ("placed", "Lattices in the caller's memory"),
    ("placed_general", "Lattices of any kind in the caller's memory"),
];

const PREAMBLE: &str = "\
/* vfk: exact closest points in lattices, by minimum cuts in those of Voronoi's first kind.
 * Generated from src/ffi/ by `make generate`. Do not edit.
 *
 * Terms that hold for every call:
 *  - n is the lattice's dimension and m the length of its vectors. Vectors lie one after another, as in
 *    C's `double b[n + 1][m]` and in the columns of a MATLAB matrix. Indices count from 0.
 *  - A pointer is NULL, or has the number of entries that its call states. Outputs do not overlap inputs.
 *  - Any output of a decode may be NULL, and then costs nothing.
 *  - Coefficients refer to the vectors that the lattice was created from: the first n of a superbasis.
 *  - A failed create sets *out to NULL. Any other failed call leaves its outputs as they were, but for
 *    VFK_NOT_PROVED and VFK_ERASED.
 *  - No call prints or throws, and bad input is a status.
 *  - The answers are the same under any rounding mode, flushing to zero or traps. A call sets the defaults for
 *    itself, and the caller's again for a callback and on return.
 *
 * The firmware library has the calls that need no allocator: see docs/firmware.md.
 */
#ifndef VFK_H
#define VFK_H

#include <stddef.h>
#include <stdint.h>
";

/// Rewrites `In<T>` and `Out<T>` as the pointers that they are.
fn with_plain_pointers(source: &str) -> String {
    let mut source = source
        .replace("#[cfg(hosted)]\n#", "#")
        .replace("In<'_, ", "In<")
        .replace("In<'a, ", "In<")
        .replace("Out<'a, ", "Out<");
    for (wrapper, pointer) in [(": In<", ": *const "), (": Out<", ": *mut ")] {
        while let Some(at) = source.find(wrapper) {
            source.remove(at + source[at..].find('>').unwrap());
            source.replace_range(at..at + wrapper.len(), pointer);
        }
    }
    source
}

/// Writes out both functions of each pair in an `in_both_precisions!`.
fn with_both_precisions(source: &str) -> String {
    let Some((before, rest)) = source.split_once("in_both_precisions! {\n") else { return source.into() };
    let (pairs, after) = rest.split_once("\n}\n").unwrap();
    let mut expanded = before.to_owned();
    for pair in pairs.split_inclusive("_f32;") {
        let (about, rest) = pair.split_once("\n    fn ").unwrap();
        let (name, rest) = rest.split_once('(').unwrap();
        let (arguments, rest) = rest.split_once(" {\n").unwrap();
        let note = rest.split_once("\n    }\n").unwrap().1.split_once("\n    fn ").unwrap().0;
        for (comment, suffix, real) in [(about, "", "f64"), (note, "_f32", "f32")] {
            let arguments =
                arguments.replace("<T>", &format!("<{real}>")).replace(": T,", &format!(": {real},"));
            writeln!(
                expanded,
                "{comment}\n#[unsafe(no_mangle)]\npub extern \"C\" fn {name}{suffix}({arguments} {{}}"
            )
            .unwrap();
        }
    }
    expanded + after
}

fn declarations(file: &str) -> String {
    let source = std::fs::read_to_string(in_project(&format!("src/ffi/{file}.rs"))).unwrap();
    let copy = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("header_{}.rs", file.replace('/', "_")));
    std::fs::write(&copy, with_plain_pointers(&with_both_precisions(&source))).unwrap();
    let mut config = cbindgen::Config::default();
    (config.language, config.style) = (cbindgen::Language::C, cbindgen::Style::Both);
    (config.no_includes, config.line_length) = (true, 110);
    if file == "options" {
        // No function of that file takes it, so it would be left out.
        config.export.include = vec!["vfk_search_options".into()];
    }
    let mut text = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src(copy).generate().unwrap().write(&mut text);
    with_short_comments(
        &String::from_utf8(text)
            .unwrap()
            .replace("struct vfk_lattice *", "vfk_lattice *")
            .replace("struct vfk_detector *", "vfk_detector *")
            .replace("const struct ", "const ")
            .replace("  struct vfk_", "  vfk_"),
    )
}

/// Puts a comment that has one line on one line, and lets the statuses stand close.
fn with_short_comments(text: &str) -> String {
    let shorten = |item: &str| match item.lines().collect::<Vec<_>>()[..] {
        ["/**", comment, " */", ref rest @ ..] => format!("/** {} */\n{}", &comment[3..], rest.join("\n")),
        _ => item.to_owned(),
    };
    let items = text.trim().split("\n\n").map(shorten);
    items.map(|item| if item.contains("#define") { item + "\n" } else { item + "\n\n" }).collect()
}

pub fn generate() -> String {
    let mut header = format!("{PREAMBLE}\n");
    let version = ["MAJOR", "MINOR", "PATCH"].into_iter().zip(env!("CARGO_PKG_VERSION").split('.'));
    version.for_each(|(part, number)| writeln!(header, "#define VFK_VERSION_{part} {number}").unwrap());
    writeln!(
        header,
        "\n/* Limits: n, and (n + 1) m, of a lattice given by vectors or a matrix. */\n\
         #define VFK_MAX_DENSE_DIMENSION {}\n#define VFK_MAX_DENSE_ENTRIES {}\n\n\
         /* The tolerance of the constructors that take none. It admits rounding to single precision. */\n\
         #define VFK_DEFAULT_TOLERANCE {:e}\n\n#ifdef __cplusplus\nextern \"C\" {{\n#endif",
        vfk::MAX_DENSE_DIMENSION,
        vfk::MAX_DENSE_ENTRIES,
        vfk::DEFAULT_TOLERANCE
    )
    .unwrap();
    for (file, title) in SECTIONS {
        writeln!(
            header,
            "\n/* ---- {title} {:-<1$} */\n\n{2}",
            "",
            98 - title.len(),
            declarations(file).trim()
        )
        .unwrap();
    }
    header + "\n#ifdef __cplusplus\n}\n#endif\n\n#endif /* VFK_H */\n"
}

#[test]
fn the_committed_header_is_current() {
    assert_current("include/vfk.h", &generate());
}
