//! The documentation's code is code that is compiled and run, and its links and names lead somewhere.

use std::path::{Path, PathBuf};

use crate::support::in_project;

fn files(directory: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let paths = in_project(directory).read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|found| extensions.iter().any(|&wanted| found == wanted)))
        .collect()
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn pages() -> Vec<PathBuf> {
    [files(".", &["md"]), files("docs", &["md"])].concat()
}

fn without_spaces(code: &str) -> String {
    code.split_whitespace().collect()
}

#[test]
fn every_snippet_is_part_of_an_example() {
    let examples =
        [files("c_examples", &["c", "cpp"]), files("matlab", &["m"]), files("python", &["py"])].concat();
    let (examples, mut count) = (without_spaces(&examples.iter().map(read).collect::<String>()), 0);
    for page in pages() {
        for block in read(&page).split("```").skip(1).step_by(2) {
            if let Some(("c" | "cpp" | "matlab" | "python", code)) = block.split_once('\n') {
                assert!(
                    examples.contains(&without_spaces(code)),
                    "{page:?} has code that no example has:\n{code}"
                );
                count += 1;
            }
        }
    }
    assert!(count > 0);
}

#[test]
fn every_link_and_name_exists() {
    let declared = read(in_project("include/vfk.h"))
        + &read(in_project("CMakeLists.txt"))
        + &read(in_project("cmake/rust_target.cmake"));
    for page in pages() {
        let text = read(&page);
        for link in text.split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(page.with_file_name(target).exists(), "{page:?} links to {target}");
        }
        for name in text.split(|letter: char| !letter.is_alphanumeric() && letter != '_') {
            assert!(
                !name.to_lowercase().starts_with("vfk_") || declared.contains(name),
                "{page:?} names {name}"
            );
        }
    }
}

#[test]
fn every_table_has_a_heading_and_even_rows() {
    let cells = |row: &str| row.replace("\\|", "").matches('|').count();
    for page in pages() {
        let text = read(&page);
        let lines = Vec::from_iter(text.lines());
        for table in lines.split(|line| !line.starts_with('|')).filter(|table| !table.is_empty()) {
            assert!(table[1].starts_with("| --- |"), "{page:?} has no rule under {}", table[0]);
            for row in table {
                assert_eq!(cells(row), cells(table[0]), "{page:?}: {row}");
            }
        }
    }
}
