//! Reads from a crate's sources which file uses which.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The names that lead from the crate's root to a module or an item.
pub type ModulePath = Vec<String>;

/// The files of a crate, each under the path of its module.
pub struct Crate(BTreeMap<ModulePath, File>);

#[derive(Default)]
struct File {
    tokens: Vec<String>,
    /// The paths that the file uses, as they are written. A `pub use` only passes a name on.
    used: Vec<ModulePath>,
    /// The path behind each name that a `use` brings in.
    names: BTreeMap<String, ModulePath>,
}

impl Crate {
    pub fn read(folder: &Path) -> Crate {
        let (mut pending, mut texts) = (vec![folder.to_owned()], Vec::new());
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|it| it.unwrap().path()));
            } else if path.extension().is_some_and(|it| it == "rs") {
                let name = path
                    .strip_prefix(folder)
                    .unwrap()
                    .to_string_lossy()
                    .into_owned();
                texts.push((name, std::fs::read_to_string(path).unwrap()));
            }
        }
        Crate::of_texts(texts.iter().map(|(name, text)| (&name[..], &text[..])))
    }

    pub fn of_texts<'a>(texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Crate {
        let file = |(name, text): (&str, &str)| {
            let steps = name.trim_end_matches(".rs").split(['/', '\\']);
            let module = steps.filter(|it| !matches!(*it, "lib" | "mod"));
            (module.map(str::to_owned).collect(), File::parse(text))
        };
        Crate(texts.into_iter().map(file).collect())
    }

    pub fn modules(&self) -> impl Iterator<Item = &ModulePath> {
        self.0.keys()
    }

    /// The other files that define what a file uses.
    pub fn imports(&self, module: &ModulePath) -> BTreeSet<ModulePath> {
        let used = self.0[module].used.iter();
        let files = used.filter_map(|path| self.defining_file(module, path));
        files.filter(|it| it != module).collect()
    }

    /// Each `impl Type` in a file that imports the type.
    pub fn methods_of_foreign_types(&self) -> Vec<String> {
        let mut found = Vec::new();
        for (module, file) in &self.0 {
            for (start, _) in file.tokens.iter().enumerate().filter(|it| it.1 == "impl") {
                let header = file.tokens[start..].iter().take_while(|it| *it != "{");
                let is_item = start == 0 || matches!(&file.tokens[start - 1][..], "}" | ";" | "]");
                let mut depth = 0;
                let outside_generics = header.filter(|token| {
                    depth += i32::from(*token == "<") - i32::from(*token == ">");
                    depth == 0 && *token != ">"
                });
                if let [_, name] = outside_generics.collect::<Vec<_>>()[..]
                    && is_item
                    && file.names.contains_key(name)
                {
                    found.push(format!("{} has methods of {name}", module.join("::")));
                }
            }
        }
        found
    }

    /// The file with the item that a path means in `from`, through any re-exports. `None` if it is
    /// another crate's item, or a module.
    fn defining_file(&self, from: &ModulePath, path: &[String]) -> Option<ModulePath> {
        let mut module = from.clone();
        for (index, step) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(step)].concat();
            let imported = self.0[&module].names.get(step);
            // A last name may be both a module and a function that is re-exported from it.
            let is_module =
                self.0.contains_key(&child) && (index + 1 < path.len() || imported.is_none());
            match (&step[..], imported) {
                ("crate", _) => module.clear(),
                ("super", _) => _ = module.pop(),
                ("self", _) => {}
                _ if is_module => module = child,
                (_, Some(target)) if target[0] != *step || self.0.contains_key(&child) => {
                    return self.defining_file(&module, &[target, &path[index + 1..]].concat());
                }
                _ => return (index > 0).then_some(module),
            }
        }
        None
    }
}

impl File {
    fn parse(text: &str) -> File {
        let mut file = File {
            tokens: tokens(text),
            ..File::default()
        };
        let tokens = file.tokens.clone();
        let mut rest = &tokens[..];
        let mut is_public = false;
        while let Some((token, after)) = rest.split_first() {
            if token == "use" && after.first().is_some_and(|it| it != "<") {
                rest = file.use_tree(after, Vec::new(), is_public);
            } else if token.starts_with(is_in_word) && after.first().is_some_and(|it| it == "::") {
                let mut path = Vec::new();
                rest = read_path(rest, &mut path);
                file.used.push(path);
            } else {
                is_public = token == "pub"
                    || is_public && matches!(&token[..], "(" | "crate" | "super" | ")");
                rest = after;
            }
        }
        file
    }

    /// Reads `a::b`, `a::b as c`, `a::*` or `a::{...}` after `prefix`, and gives the tokens after it.
    fn use_tree<'a>(
        &mut self,
        tokens: &'a [String],
        mut path: ModulePath,
        is_public: bool,
    ) -> &'a [String] {
        let mut rest = read_path(tokens, &mut path);
        if rest[0] == "{" {
            while rest[0] != "}" {
                rest = match &rest[1][..] {
                    "}" => &rest[1..],
                    _ => self.use_tree(&rest[1..], path.clone(), is_public),
                };
            }
            return &rest[1..];
        }
        path.pop_if(|it| it == "self");
        let name = match &rest[0][..] {
            "as" => rest[1].clone(),
            _ => path[path.len() - 1].clone(),
        };
        self.names.insert(name, path.clone());
        if !is_public {
            self.used.push(path);
        }
        &rest[if rest[0] == "as" { 2 } else { 0 }..]
    }
}

/// Adds the names of `a::b::c` to `path`, and gives the tokens after them. `*` counts as a name.
fn read_path<'a>(mut tokens: &'a [String], path: &mut ModulePath) -> &'a [String] {
    while tokens[0] == "*" || tokens[0].starts_with(is_in_word) {
        path.push(tokens[0].clone());
        if tokens[1] != "::" {
            return &tokens[1..];
        }
        tokens = &tokens[2..];
    }
    tokens
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Words, `::`, `->` and single marks, without comments and literals, up to the file's own tests.
fn tokens(text: &str) -> Vec<String> {
    let mut rest = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap_or(text);
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let skipped = comment_or_literal(rest);
        let length = match first {
            _ if skipped > 0 => skipped,
            _ if is_in_word(first) => rest.find(|it| !is_in_word(it)).unwrap_or(rest.len()),
            _ if rest.starts_with("::") || rest.starts_with("->") => 2,
            _ => first.len_utf8(),
        };
        if skipped == 0 && !first.is_whitespace() {
            tokens.push(rest[..length].to_owned());
        }
        rest = &rest[length..];
    }
    tokens
}

/// The length of the comment, string or character that starts a text, or else 0.
fn comment_or_literal(text: &str) -> usize {
    let through = |start: usize, end: &str| {
        text[start..]
            .find(end)
            .map_or(text.len(), |at| start + at + end.len())
    };
    match text.as_bytes() {
        [b'/', b'/', ..] => through(2, "\n"),
        [b'r', b'"', ..] => through(2, "\""),
        [b'r', b'#', b'"', ..] => through(3, "\"#"),
        [b'\'', b'\\', ..] => through(3, "'"),
        [b'\'', ..] if text.chars().nth(2) == Some('\'') => {
            through(text.ceil_char_boundary(2), "'")
        }
        [b'"', inside @ ..] => {
            let mut is_escaped = false;
            let end = inside.iter().position(|&byte| {
                let ends = byte == b'"' && !is_escaped;
                is_escaped = byte == b'\\' && !is_escaped;
                ends
            });
            end.map_or(text.len(), |at| at + 2)
        }
        _ => 0,
    }
}
