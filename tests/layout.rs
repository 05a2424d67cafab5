//! Keeps the source in the shape that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The path of a module from the crate's root, such as `["pairing", "track"]`.
type Module = Vec<String>;

/// The code of each module, without its comments and tests.
fn sources() -> BTreeMap<Module, String> {
    fn visit(folder: &Path, module: &[String], found: &mut BTreeMap<Module, String>) {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
            let inner = [module, std::slice::from_ref(&name)].concat();
            // `absent.rs` takes the place of another file when a feature is off.
            if name.ends_with("tests") || ["lib", "main", "absent"].contains(&&*name) {
                continue;
            } else if path.is_dir() {
                visit(&path, &inner, found);
            } else {
                let text = std::fs::read_to_string(path).unwrap();
                let lines = text.lines().take_while(|line| *line != "mod tests {");
                let code: Vec<&str> = lines.filter(|line| !line.trim().starts_with("//")).collect();
                // `pub(in crate::input)` names a module without importing from it.
                let code = code.join("\n").replace("pub(in crate::", "pub(");
                found.insert(if name == "mod" { module.to_vec() } else { inner }, code);
            }
        }
    }
    let mut found = BTreeMap::new();
    visit(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut found);
    found
}

/// Every path with `::` that the code names, with the braces of `use` multiplied out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut found, mut path, mut prefixes) = (Vec::new(), Vec::new(), Vec::new());
    let mut rest = code;
    while let Some(next) = rest.chars().next() {
        let end = rest.find(|it: char| !it.is_alphanumeric() && it != '_').unwrap_or(rest.len());
        if end > 0 {
            path.push(&rest[..end]);
            rest = &rest[end..];
        } else if let Some(after) = rest.strip_prefix("::{") {
            prefixes.push(path.clone());
            rest = after;
        } else if let Some(after) = rest.strip_prefix("::") {
            rest = after;
        } else {
            if path.len() > prefixes.last().map_or(1, Vec::len) {
                found.push(path);
            }
            if next == '}' {
                prefixes.pop();
            }
            path = prefixes.last().cloned().unwrap_or_default();
            rest = &rest[next.len_utf8()..];
        }
    }
    found
}

/// The modules that each one imports from. The crate's root is the empty path.
fn imports() -> BTreeMap<Module, BTreeSet<Module>> {
    let sources = sources();
    let resolve = |from: &Module, path: Vec<&str>| {
        let ups = path.iter().take_while(|name| **name == "super").count();
        let (mut module, rest) = match path[0] {
            "crate" => (Vec::new(), &path[1..]),
            _ => (from[..from.len() - ups].to_vec(), &path[ups..]),
        };
        for name in rest {
            let inner = [module.clone(), vec![name.to_string()]].concat();
            if !sources.contains_key(&inner) {
                break;
            }
            module = inner;
        }
        (module != *from).then_some(module)
    };
    let of = |(module, code): (&Module, &String)| {
        (module.clone(), paths(code).into_iter().filter_map(|it| resolve(module, it)).collect())
    };
    sources.iter().map(of).collect()
}

/// The row of each top module in the first table of the page on the architecture.
fn rows() -> BTreeMap<&'static str, usize> {
    let lines = include_str!("../docs/architecture.md").lines();
    let table = lines.skip_while(|it| !it.starts_with("| `")).take_while(|it| it.starts_with('|'));
    let names = |line: &'static str| line.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
    table.enumerate().flat_map(|(row, line)| names(line).map(move |name| (name, row))).collect()
}

#[test]
fn a_module_uses_only_the_rows_above_it_and_the_command_only_the_public_items() {
    let (rows, mut faults) = (rows(), Vec::new());
    for (module, used) in imports() {
        let row = rows.get(&*module[0]).unwrap_or_else(|| panic!("{} has no row", module[0]));
        let is_allowed = |other: &Module| match other.first() {
            None => module[0] == "cli",
            Some(top) => *top == module[0] || module[0] != "cli" && rows[&**top] < *row,
        };
        let wrong = used.iter().filter(|other| !is_allowed(other));
        faults
            .extend(wrong.map(|it| format!("{} uses crate::{}", module.join("::"), it.join("::"))));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    // What is left, once files at either end of a chain of imports are taken away, lies on a circle.
    let (mut left, mut before) = (imports(), BTreeMap::new());
    while left != before {
        before = left.clone();
        let used: BTreeSet<Module> = left.values().flatten().cloned().collect();
        let users: BTreeSet<Module> = left.keys().cloned().collect();
        left.values_mut().for_each(|imports| imports.retain(|it| users.contains(it)));
        left.retain(|module, imports| used.contains(module) && !imports.is_empty());
    }
    assert!(left.is_empty(), "{:#?}", Vec::from_iter(left.keys().map(|it| it.join("::"))));
}

#[test]
fn no_type_name_means_two_things() {
    let mut homes = BTreeMap::<String, Vec<String>>::new();
    for (module, code) in sources() {
        for line in code.lines().filter(|line| !line.starts_with(' ')) {
            let mut words = line.split([' ', '<', '(', ';', ':']);
            let mut from_keyword = words.by_ref().take(3);
            if from_keyword.any(|word| ["struct", "enum", "trait", "type"].contains(&word)) {
                homes.entry(words.next().unwrap().into()).or_default().push(module.join("::"));
            }
        }
    }
    homes.retain(|_, modules| modules.len() > 1);
    assert!(homes.is_empty(), "{homes:#?}");
}
