//! Embeds every Prolog file under `library/`, so that the binary needs no files beside it. It also
//! lists what they export, so that a library costs nothing until it is used.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Each folder of `library/`, with the `Role` that it gives to the files in it.
const ROLES: [(&str, &str); 3] = [
    ("autoload", "Autoloaded"),
    ("imported", "Imported"),
    ("internal", "Internal"),
];

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            collect(&path, files)?;
        } else if path.extension().is_some_and(|extension| extension == "pl") {
            files.push(path);
        }
    }
    Ok(())
}

/// The name and the modes in each mode line that has an argument which is looked up in a module.
fn module_sensitive_modes(text: &str) -> impl Iterator<Item = (&str, String)> {
    text.lines().filter_map(|line| {
        let (name, rest) = line.strip_prefix("%! ")?.split_once('(')?;
        let (modes, after) = rest.rsplit_once(')')?;
        let hidden = if after.starts_with("//") {
            ", ?, ?"
        } else {
            ""
        };
        let described = || (name.trim_matches('\''), format!("{modes}{hidden}"));
        modes.contains(':').then(described)
    })
}

/// The name and arity in `name/2`, `name//0`, `(name)/2` or `'name'/2`.
fn indicated(item: &str) -> Option<(String, usize)> {
    let (name, arity) = item.trim().rsplit_once('/')?;
    let arity: usize = arity.parse().ok()?;
    let (name, arity) = name
        .strip_suffix('/')
        .map_or((name, arity), |rule| (rule, arity + 2));
    Some((name.trim_matches(['(', ')', '\'']).to_owned(), arity))
}

/// The predicates in a library's export list. A test holds this against the real reader.
fn exports(text: &str) -> impl Iterator<Item = (String, usize)> {
    let declaration = text.split_once("\n:- module(").map_or("", |it| it.1);
    let list = declaration.split_once('[').map_or("", |it| it.1);
    let items = list.split_once(']').map_or("", |it| it.0).split(',');
    items.filter_map(indicated)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=library");
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("library");
    let (mut rows, mut modes) = (BTreeMap::new(), BTreeSet::new());
    let mut exporters = BTreeSet::new();
    for (folder, role) in ROLES {
        let folder = root.join(folder);
        let mut files = Vec::new();
        collect(&folder, &mut files)?;
        for file in files {
            let text = fs::read_to_string(&file)?;
            modes.extend(module_sensitive_modes(&text).map(|it| format!("{it:?},\n")));
            let name = file.strip_prefix(&folder)?.with_extension("");
            let name = name.to_string_lossy().replace('\\', "/");
            if role != "Internal" {
                exporters.extend(exports(&text).map(|export| (export, name.clone())));
            }
            let row = format!(
                "Library {{ name: {name:?}, role: Role::{role}, text: include_str!({file:?}) }},\n"
            );
            if rows.insert(name, row).is_some() {
                return Err(format!("another library has the name of {}", file.display()).into());
            }
        }
    }
    let export_row = |((name, arity), library): ((String, usize), String)| {
        let library = rows.keys().take_while(|&other| *other != library).count();
        format!("Export {{ name: {name:?}, arity: {arity}, library: {library} }},\n")
    };
    let exports = String::from_iter(exporters.into_iter().map(export_row));
    let table = format!("&[\n{}]", String::from_iter(rows.into_values()));
    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("libraries.rs"), table)?;
    fs::write(out.join("exports.rs"), format!("&[\n{exports}]"))?;
    fs::write(
        out.join("modes.rs"),
        format!("&[\n{}]", String::from_iter(modes)),
    )?;
    Ok(())
}
