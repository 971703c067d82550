//! Loading files and modules.

use aipsim::{Atom, Cell, Tag, Terms};

use super::Builtin;
use super::declarations::items_except;
use crate::loader::Location;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("consult", ":Files", "Loads files, or standard input for `user`. Loading one again replaces what it defined.", |machine, files| for_each_file(machine, files[0], Machine::consult)),
    Builtin::extra(".", ":File, :Files", "`[File]` as a goal is `consult(File)`.", consult_list),
    Builtin::extra("load_files", ":Files, +Options", "The same as `consult/1`. The options are ignored.", |machine, files| for_each_file(machine, files[0], Machine::consult)),
    Builtin::extra("ensure_loaded", ":Files", "Loads files unless they are loaded.", |machine, files| for_each_file(machine, files[0], Machine::ensure_loaded)),
    Builtin::extra("include", ":File", "Reads a file as if its text stood here.", |machine, files| for_each_file(machine, files[0], Machine::include)),
    Builtin::extra("exists_source", "+File", "There is such a file or library to load.", exists_source),
    Builtin::extra("make", "", "Loads again the files that have changed.", |machine, _| machine.reload_changed().map(|()| true)),
    Builtin::extra("module", "+Name, +Exports", "Makes the file a module that exports these predicates and operators.", module),
    Builtin::extra("use_module", ":Files", "Loads modules unless they are loaded, and imports their exports.", |machine, files| for_each_file(machine, files[0], Machine::ensure_loaded)),
    Builtin::extra("use_module", ":File, +Imports", "Imports only a list of the exports, or all `except(List)`.", |machine, arguments| use_module(machine, arguments, false)),
    Builtin::extra("reexport", ":Files", "Imports the exports of modules, and exports them in turn.", |machine, files| {
        for_each_file(machine, files[0], |machine, location, module| machine.use_module(location, module, None, true))
    }),
    Builtin::extra("reexport", ":File, +Imports", "The same for some of the exports.", |machine, arguments| use_module(machine, arguments, true)),
    Builtin::extra("initialization", ":Goal", "Runs Goal once the file is loaded.", |machine, goal| defer(machine, goal[0], false)),
    Builtin::extra("initialization", ":Goal, +When", "Runs Goal `now`, `after_load`, or as `main`: after all files, and then halts.", initialization),
    Builtin::extra("prolog_load_context", "?Key, ?Value", "Gives the `module`, `source`, `file` or `directory` that is being loaded.", load_context),
];

/// Whether a list is a file's name in double quotes, and not a list of files. A list of letters may
/// be either: it is a name if a file has that name, and none has its first letter for a name.
fn is_quoted_name(machine: &mut Machine, list: Cell) -> bool {
    let first = machine.argument(list, 0);
    first.is(Tag::Integer)
        || first
            .as_atom()
            .is_some_and(|it| machine.aip.atoms.characters(it) == 1)
            && machine.locate(first).is_err()
            && machine.locate(list).is_ok()
}

/// Finds all files first, since loading one may move the terms that name the others.
fn for_each_file(
    machine: &mut Machine,
    files: Cell,
    load: impl Fn(&mut Machine, Location, Atom) -> Result<(), Error>,
) -> Outcome {
    let mut found = Vec::new();
    for (module, spec) in items_except(machine, files, is_quoted_name)? {
        found.push((machine.locate(spec)?, module));
    }
    found
        .into_iter()
        .try_for_each(|(location, module)| load(machine, location, module))?;
    Ok(true)
}

fn consult_list(machine: &mut Machine, pair: &[Cell]) -> Outcome {
    let files = machine.compound(Atom::DOT, pair);
    for_each_file(machine, files, Machine::consult)
}

fn exists_source(machine: &mut Machine, file: &[Cell]) -> Outcome {
    match machine.locate(file[0]) {
        Err(Error::Existence(..) | Error::Explained(..)) => Ok(false),
        found => found.map(|_| true),
    }
}

fn module(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    machine.begin_module(machine.atom_argument(arguments[0])?, arguments[1])?;
    Ok(true)
}

fn use_module(machine: &mut Machine, arguments: &[Cell], reexport: bool) -> Outcome {
    let (module, spec) = machine.strip_module(machine.context_module(), arguments[0]);
    let location = machine.locate(spec)?;
    machine.use_module(location, module, Some(arguments[1]), reexport)?;
    Ok(true)
}

fn defer(machine: &mut Machine, goal: Cell, is_main: bool) -> Outcome {
    machine.callable_argument(goal)?;
    if machine.defer_goal(goal, machine.context_module(), is_main) {
        Ok(true)
    } else {
        machine.tail_call_if(goal, Atom::TRUE, Atom::FAIL)
    }
}

fn initialization(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    match machine.text(machine.atom_argument(arguments[1])?) {
        "main" => defer(machine, arguments[0], true),
        "after_load" | "program" => defer(machine, arguments[0], false),
        "now" => machine.tail_call_if(arguments[0], Atom::TRUE, Atom::FAIL),
        _ => Err(Error::Domain("initialization_type", arguments[1])),
    }
}

fn load_context(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let mut known: Vec<(&str, Cell)> = machine
        .loading_module()
        .map(|module| ("module", module.into()))
        .into_iter()
        .collect();
    let path = |location: Option<&Location>| match location? {
        Location::File(path) => Some(path.canonical.clone()),
        _ => None,
    };
    let (file, source) = (
        path(machine.loading_location()),
        path(machine.loading_source()),
    );
    let paths = [
        ("file", file.as_deref()),
        ("source", source.as_deref()),
        ("directory", file.as_deref().and_then(|it| it.parent())),
    ];
    for (key, path) in paths {
        known.extend(path.map(|path| (key, machine.atom(&path.to_string_lossy()))));
    }
    let pair = |(key, value): (&str, Cell)| {
        let key = machine.atom(key);
        machine.compound(Atom::MINUS, &[key, value])
    };
    let answers: Vec<Cell> = known.into_iter().map(pair).collect();
    let template = machine.compound(Atom::MINUS, arguments);
    machine.solutions(template, &answers)
}
