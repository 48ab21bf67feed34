//! Holds the header to `tests/abi.txt`, the released declarations. That list may only grow, by hand.

use std::collections::BTreeSet;

use crate::support::in_project;

/// Each constant, type and function of a header, on one line. The version alone may change.
fn declarations(header: &str) -> BTreeSet<String> {
    let code: String =
        header.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect();
    let (directives, rest): (Vec<_>, Vec<_>) = code.lines().partition(|line| line.starts_with('#'));
    let rest = rest.join(" ").replace("extern \"C\" {", "");
    let constants =
        directives.into_iter().filter(|line| line.starts_with("#define") && !line.contains("VFK_VERSION"));
    let items = constants.chain(rest.split_inclusive(';').filter(|item| item.ends_with(';')));
    items.map(|item| item.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_header_is_the_released_interface() {
    let [header, list] =
        ["include/vfk.h", "tests/abi.txt"].map(|path| std::fs::read_to_string(in_project(path)).unwrap());
    let (declared, released) =
        (declarations(&header), list.lines().map(String::from).collect::<BTreeSet<_>>());
    let lines = |from: &BTreeSet<String>, without| {
        from.difference(without).map(|line| format!("\n{line}")).collect::<String>()
    };
    let (gone, new) = (lines(&released, &declared), lines(&declared, &released));
    assert!(gone.is_empty(), "programs rely on these, which changed or went:{gone}");
    assert!(new.is_empty(), "to release these, add them to tests/abi.txt:{new}");
}
