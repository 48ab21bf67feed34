//! The source keeps its shape: imports run down the layers.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::in_project;

/// From the lowest.
const LAYERS: [&str; 17] = [
    "error",
    "limits",
    "memory",
    "numeric",
    "parallel",
    "modulation",
    "graph",
    "reduce",
    "flow",
    "search",
    "trellis",
    "superbasis",
    "decode",
    "unwrap",
    "mimo",
    "lattice",
    "ffi",
];

/// None of the three jobs imports another.
const JOBS: [&str; 3] = ["unwrap", "mimo", "lattice"];

/// The names that lead from the crate to a module.
type Module = Vec<String>;

fn sources(directory: &Path, found: &mut Vec<PathBuf>) {
    for path in directory.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { sources(&path, found) } else { found.push(path) }
    }
}

/// The code of each module, without its comments and unit tests.
fn modules() -> BTreeMap<Module, String> {
    let (root, mut files) = (in_project("src"), Vec::new());
    sources(&root, &mut files);
    let read = |file: &PathBuf| {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
        let text = std::fs::read_to_string(file).unwrap();
        let code =
            text.split("#[cfg(test)]").next().unwrap().lines().map(|line| line.split("//").next().unwrap());
        (names.filter(|name| name != "mod" && name != "lib").collect(), code.collect::<Vec<_>>().join("\n"))
    };
    files.iter().map(read).collect()
}

/// Each path that a piece of code spells out, with the braces of its imports expanded.
fn paths(code: &str) -> Vec<Module> {
    let (mut found, mut prefixes, mut path) = (Vec::new(), Vec::<Module>::new(), Module::new());
    for piece in
        code.replace("::", ":").split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '_')
    {
        let (name, end) = piece.split_at(piece.char_indices().last().unwrap().0);
        if !name.is_empty() {
            path.push(name.to_owned());
        }
        if end == "{" {
            prefixes.push(if name.is_empty() { path.clone() } else { Module::new() });
        } else if end != ":" {
            found.push(path.clone());
            prefixes.pop_if(|_| end == "}");
        }
        if end != ":" {
            path = prefixes.last().cloned().unwrap_or_default();
        }
    }
    found
}

/// The modules that each one names.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let modules = modules();
    let resolve = |from: &Module, path: Module| {
        let mut full = match path.first()?.as_str() {
            "crate" => path[1..].to_vec(),
            "super" => [&from[..from.len() - 1], &path[1..]].concat(),
            _ if path.len() > 1 => [&from[..], &path[..]].concat(),
            _ => return None,
        };
        // A path that ends at a parent is only the start of a list in braces, or a visibility.
        let mut names_an_item = false;
        while !modules.contains_key(&full) {
            names_an_item = full.pop().is_some();
        }
        (full != *from && (names_an_item || !from.starts_with(&full))).then_some(full)
    };
    let named = |(module, code): (&Module, &String)| {
        (module.clone(), paths(code).into_iter().filter_map(|path| resolve(module, path)).collect())
    };
    modules.iter().map(named).collect()
}

#[test]
fn imports_run_downward() {
    let layer = |module: &Module| match module.first() {
        Some(name) => LAYERS.iter().position(|layer| layer == name).expect("every layer is listed"),
        None => LAYERS.len(),
    };
    let imports = imports();
    assert!(imports.values().map(BTreeSet::len).sum::<usize>() > 300, "imports are not being recognised");
    for (module, imported) in &imports {
        for other in imported {
            assert!(layer(other) <= layer(module), "{module:?} imports {other:?} from above");
            let is_job = |module: &Module| module.first().is_some_and(|name| JOBS.contains(&name.as_str()));
            assert!(
                !(is_job(module) && is_job(other)) || module[0] == other[0],
                "{module:?} imports {other:?}"
            );
        }
    }
}
