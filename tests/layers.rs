//! Each file of a crate uses only what lies below it.

#[path = "layers/sources.rs"]
mod sources;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use sources::{Crate, ModulePath};

#[test]
fn no_stage_of_the_compiler_imports_a_later_one() {
    check_layers(
        "compiler/src",
        &[
            "syntax", "assembly", "ir", "lower", "analyse", "dispatch", "generate", "backend",
            "driver",
        ],
    );
}

#[test]
fn no_part_of_the_runtime_imports_one_above_it() {
    let layers = "clocks connections flags interrupter proof segments sources stored stream processes \
                  diagnostics error heap arithmetic constraints globals inference_limit relation database syntax tabling context messages \
                  engine objects loader builtins observe machine";
    let layers = Vec::from_iter(layers.split_whitespace());
    let faults = faults(&read("runtime/src"), &layers);
    // The files of one part share its type, and so may import one another.
    let faults = Vec::from_iter(faults.iter().filter(|it| !it.starts_with("a circle")));
    assert!(faults.is_empty(), "{faults:#?}");
}

/// A method needs no import, so one that lay in another file than its type could hide a circle.
#[test]
fn the_methods_of_the_compiler_stay_with_their_types() {
    let sources = read("compiler/src");
    assert_eq!(sources.methods_of_foreign_types(), Vec::<String>::new());
}

#[test]
fn the_check_finds_upward_imports_circles_and_unlisted_layers() {
    let sources = Crate::of_texts([
        (
            "lib.rs",
            "mod low; mod high; mod new; pub use high::Top as Hidden;",
        ),
        ("high.rs", "use crate::low::{self, a::A}; pub struct Top;"),
        ("low/mod.rs", "pub mod a; mod b; pub use b::B;"),
        ("low/a.rs", "use super::B; // use crate::high::Top;"),
        (
            "low/b.rs",
            "fn f() { super::a::g(\"crate::new\"); crate::Hidden::new() }",
        ),
        ("new.rs", ""),
    ]);
    assert_eq!(
        faults(&sources, &["low", "high"]),
        [
            "low::b imports high, which lies above it",
            "new is in no layer",
            "a circle: low::a -> low::b -> low::a",
        ]
    );
}

fn read(folder: &str) -> Crate {
    Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
}

/// `layers` names each top module of the crate in `folder`, the lowest first. No file may import
/// a higher layer, and the files of one layer may not import one another in a circle.
fn check_layers(folder: &str, layers: &[&str]) {
    let faults = faults(&read(folder), layers);
    assert!(faults.is_empty(), "in {folder}:\n{}", faults.join("\n"));
}

type Imports = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

fn faults(sources: &Crate, layers: &[&str]) -> Vec<String> {
    let height = |module: &ModulePath| layers.iter().position(|&it| it == module[0]);
    let (mut faults, mut within_layers) = (Vec::new(), Imports::new());
    // The crate's root lies above every layer.
    for module in sources.modules().filter(|it| !it.is_empty()) {
        let name = module.join("::");
        let Some(own) = height(module) else {
            faults.push(format!("{name} is in no layer"));
            continue;
        };
        for import in sources.imports(module) {
            if import.is_empty() || height(&import) > Some(own) {
                let import = if import.is_empty() {
                    "the root".to_owned()
                } else {
                    import.join("::")
                };
                faults.push(format!("{name} imports {import}, which lies above it"));
            } else if height(&import) == Some(own) {
                within_layers
                    .entry(module.clone())
                    .or_default()
                    .insert(import);
            }
        }
    }
    let mut visited = BTreeSet::new();
    for module in within_layers.keys() {
        find_circles(
            module,
            &within_layers,
            &mut Vec::new(),
            &mut visited,
            &mut faults,
        );
    }
    faults
}

/// Searches depth first from `module`, to which the imports in `trail` have led.
fn find_circles<'a>(
    module: &'a ModulePath,
    imports: &'a Imports,
    trail: &mut Vec<String>,
    visited: &mut BTreeSet<&'a ModulePath>,
    faults: &mut Vec<String>,
) {
    let name = module.join("::");
    if let Some(start) = trail.iter().position(|it| *it == name) {
        faults.push(format!(
            "a circle: {} -> {name}",
            trail[start..].join(" -> ")
        ));
    } else if visited.insert(module) {
        trail.push(name);
        for import in imports.get(module).into_iter().flatten() {
            find_circles(import, imports, trail, visited, faults);
        }
        trail.pop();
    }
}
