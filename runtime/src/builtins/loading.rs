//! Loading files and modules.

use aipsim::{Atom, Cell, Dialect, Tag, Terms};

use super::Builtin;
use super::Run::WithLoader;
use super::declarations::Items;
use super::strings::read_to_end;
use crate::context::Context;
use crate::diagnostics::Severity;
use crate::error::{Error, Outcome};
use crate::globals;
use crate::heap::Heap;
use crate::loader::{Loader, Location};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("consult", ":Files", "Loads files, or standard input for `user`. Loading one again replaces what it defined.", WithLoader(|loader, files| for_each_file(loader, files, Loader::consult))),
    Builtin::extra(".", ":File, :Files", "`[File]` as a goal is `consult(File)`.", WithLoader(|loader, files| for_each_file(loader, files, Loader::consult))),
    Builtin::extra("load_files", ":Files, +Options", "The same as `consult/1`, with `if(changed)`, `if(not_loaded)`, `if(exists)`, `imports(List)`, `reexport(true)`, `module(M)` and `stream(S)`. Other options are ignored.", WithLoader(load_files)),
    Builtin::extra("ensure_loaded", ":Files", "Loads files unless they are loaded.", WithLoader(|loader, files| for_each_file(loader, files, Loader::ensure_loaded))),
    Builtin::extra("include", ":File", "Reads a file as if its text stood here.", WithLoader(|loader, files| for_each_file(loader, files, Loader::include))),
    Builtin::later("unload_file", ":File", "Removes what a file has defined.", WithLoader(|loader, files| for_each_file(loader, files, |loader, location, _| loader.unload_file(location)))),
    Builtin::extra("exists_source", "+File", "There is such a file or library to load.", WithLoader(exists_source)),
    Builtin::extra("make", "", "Loads again the files that have changed.", WithLoader(|loader, _| loader.reload_changed().map(|()| true))),
    Builtin::extra("module", "+Name, +Exports", "Makes the file a module that exports these predicates and operators.", WithLoader(module)),
    Builtin::extra("use_module", ":Files", "Loads modules unless they are loaded, and imports their exports.", WithLoader(|loader, files| for_each_file(loader, files, Loader::ensure_loaded))),
    Builtin::extra("use_module", ":File, +Imports", "Imports only a list of the exports, or all `except(List)`.", WithLoader(|loader, arguments| use_module(loader, arguments, false))),
    Builtin::extra("reexport", ":Files", "Imports the exports of modules, and exports them in turn.", WithLoader(reexport)),
    Builtin::extra("reexport", ":File, +Imports", "The same for some of the exports.", WithLoader(|loader, arguments| use_module(loader, arguments, true))),
    Builtin::extra("initialization", ":Goal", "Runs Goal once the file is loaded.", WithLoader(|loader, goal| defer(loader, goal[0], false))),
    Builtin::extra("initialization", ":Goal, +When", "Runs Goal `now`, `after_load`, or as `main`: after all files, and then halts.", WithLoader(initialization)),
    Builtin::later("at_halt", ":Goal", "Runs Goal when `aipl` ends.", WithLoader(at_halt)),
    Builtin::later("expects_dialect", "+Dialect", "Before the first clause, chooses the dialect `swi` or `iso`.", WithLoader(expects_dialect)),
    Builtin::extra("prolog_load_context", "?Key, ?Value", "Gives the `module`, `source`, `file` or `directory` that is being loaded, and to an expansion hook the `term` and its `variable_names`.", WithLoader(load_context)),
];

/// Whether a list is a file's name in double quotes, and not a list of files. A list of letters may
/// be either: it is a name if a file has that name, and none has its first letter for a name.
fn is_quoted_name(loader: &mut Loader, list: Cell) -> bool {
    let heap = &loader.engine.cx.heap;
    let first = heap.argument(list, 0);
    first.is(Tag::Integer)
        || first
            .as_atom()
            .is_some_and(|it| heap.atoms.characters(it) == 1)
            && loader.locate(first).is_err()
            && loader.locate(list).is_ok()
}

/// Whether a file is named by an alias that only `file_search_path/2` can explain.
fn needs_search(loader: &mut Loader, spec: Cell) -> bool {
    let functor = loader.engine.cx.heap.functor(spec);
    functor.is_some_and(|it| it.arity() == 1) && loader.locate(spec).is_err()
}

/// The goal that has called the running builtin.
fn own_goal(cx: &mut Context, arguments: &[Cell]) -> Result<Cell, Error> {
    let name = cx.database.key(cx.builtin).functor.name();
    cx.heap.compound(name, arguments)
}

/// Ends a builtin by having a file searched for, and then its goal called again with the path.
fn search_first(cx: &mut Context, spec: Cell, goal: Cell) -> Outcome {
    let goal = cx.heap.qualify(cx.module(), goal)?;
    let search = cx.heap.structure("$search_source", &[spec, goal])?;
    cx.tail_call(search)
}

/// Finds all files first, since loading one may move the terms that name the others.
fn for_each_file(
    loader: &mut Loader,
    arguments: &[Cell],
    load: impl Fn(&mut Loader, Location, Atom) -> Result<(), Error>,
) -> Outcome {
    // The goal `[File|Files]` is its own list of files.
    let goal = own_goal(&mut loader.engine.cx, arguments)?;
    let files = if goal.is(Tag::List) {
        goal
    } else {
        arguments[0]
    };
    let (mut items, mut found) = (Items::of(&loader.engine.cx, files)?, Vec::new());
    while let Some((module, spec)) = items.next(&loader.engine.cx.heap) {
        if spec.is(Tag::List) && !is_quoted_name(loader, spec) {
            items.open(&loader.engine.cx.heap, module, spec);
        } else if needs_search(loader, spec) {
            return search_first(&mut loader.engine.cx, spec, goal);
        } else {
            loader.engine.cx.heap.atoms.pin(module);
            found.push((loader.locate(spec)?, module));
        }
    }
    found
        .into_iter()
        .try_for_each(|(location, module)| load(loader, location, module))?;
    Ok(true)
}

/// The argument of the first option with a name.
fn option(heap: &Heap, options: &[Cell], name: &str) -> Option<Cell> {
    options
        .iter()
        .find_map(|&it| heap.parts_named(it, name).map(|[value]| value))
}

fn load_files(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let cx = &mut loader.engine.cx;
    let options = cx.heap.list_argument(arguments[1])?;
    let atom = |name| {
        option(&cx.heap, &options, name)
            .map(|it| cx.heap.atom_argument(it))
            .transpose()
    };
    let (into, reexport) = (atom("module")?, atom("reexport")? == Some(Atom::TRUE));
    let load = match atom("if")?.map(|it| cx.heap.text(it)) {
        Some("not_loaded") => Loader::ensure_loaded,
        Some("changed") => Loader::load_if_changed,
        _ => Loader::consult,
    };
    let is_optional = atom("if")?.is_some_and(|it| cx.heap.text(it) == "exists");
    into.into_iter().for_each(|it| cx.heap.atoms.pin(it));
    if let Some(stream) = option(&cx.heap, &options, "stream") {
        let (module, name) = cx.heap.strip_module(cx.module(), arguments[0]);
        let name = (cx.heap.atomic_text(name)).unwrap_or_else(|_| cx.brief(&cx.heap, name));
        let text = read_to_end(cx, stream)?;
        return loader
            .load_text(name, text, into.unwrap_or(module))
            .map(|()| true);
    }
    let imports =
        option(&cx.heap, &options, "imports").filter(|it| it.is_compound() || *it == Cell::NIL);
    let (_, file) = cx.heap.strip_module(Atom::USER, arguments[0]);
    // A list of imports is for one file, and loading moves the terms.
    let is_list = file == Cell::NIL || file.is(Tag::List) && !is_quoted_name(loader, file);
    if is_list && imports.is_some() || is_optional && loader.locate(file).is_err() {
        let cx = &mut loader.engine.cx;
        let files = cx.heap.qualify(cx.module(), arguments[0])?;
        let each = cx.heap.structure("$load_each", &[files, arguments[1]])?;
        return cx.tail_call(each);
    }
    if imports.is_none() {
        return for_each_file(
            loader,
            arguments,
            |loader, location, module| match reexport {
                true => loader.use_module(location, into.unwrap_or(module), None, true),
                false => load(loader, location, into.unwrap_or(module)),
            },
        );
    }
    let cx = &loader.engine.cx;
    let (module, spec) = cx.heap.strip_module(cx.module(), arguments[0]);
    import_from(
        loader,
        arguments,
        (into.unwrap_or(module), spec),
        imports,
        reexport,
    )
}

fn at_halt(loader: &mut Loader, goal: &[Cell]) -> Outcome {
    loader.engine.cx.heap.callable_argument(goal[0])?;
    loader
        .add_halt_goal(goal[0], loader.engine.cx.module())
        .map(|()| true)
}

fn expects_dialect(loader: &mut Loader, name: &[Cell]) -> Outcome {
    let cx = &mut loader.engine.cx;
    let name = cx.heap.text(cx.heap.atom_argument(name[0])?);
    if let Some(dialect) = Dialect::named(name) {
        return loader.choose_dialect(dialect).map(|()| true);
    }
    let message = format!("aipl has the dialects iso and swi, and not {name}");
    loader.report_here(Severity::Warning, message, None);
    Ok(true)
}

fn exists_source(loader: &mut Loader, file: &[Cell]) -> Outcome {
    if needs_search(loader, file[0]) {
        let cx = &mut loader.engine.cx;
        let path = cx.heap.variable()?;
        let search = cx.heap.structure("$source_path", &[file[0], path])?;
        return cx.tail_call(search);
    }
    match loader.locate(file[0]) {
        Err(Error::Existence(..) | Error::Explained(..)) => Ok(false),
        found => found.map(|_| true),
    }
}

fn module(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let name = loader.engine.cx.heap.atom_argument(arguments[0])?;
    loader.begin_module(name, arguments[1])?;
    Ok(true)
}

fn use_module(loader: &mut Loader, arguments: &[Cell], reexport: bool) -> Outcome {
    let cx = &loader.engine.cx;
    let file = cx.heap.strip_module(cx.module(), arguments[0]);
    import_from(loader, arguments, file, Some(arguments[1]), reexport)
}

/// Ends a builtin that has these arguments by importing from a file into a module.
fn import_from(
    loader: &mut Loader,
    arguments: &[Cell],
    (module, spec): (Atom, Cell),
    imports: Option<Cell>,
    reexport: bool,
) -> Outcome {
    if needs_search(loader, spec) {
        let goal = own_goal(&mut loader.engine.cx, arguments)?;
        return search_first(&mut loader.engine.cx, spec, goal);
    }
    let location = loader.locate(spec)?;
    loader.use_module(location, module, imports, reexport)?;
    Ok(true)
}

fn reexport(loader: &mut Loader, files: &[Cell]) -> Outcome {
    for_each_file(loader, files, |loader, location, module| {
        loader.use_module(location, module, None, true)
    })
}

/// Ends the builtin by calling a goal for its first solution.
fn run_now(cx: &mut Context, goal: Cell) -> Outcome {
    let once = cx.heap.structure("once", &[goal])?;
    cx.tail_call(once)
}

fn defer(loader: &mut Loader, goal: Cell, is_main: bool) -> Outcome {
    loader.engine.cx.heap.callable_argument(goal)?;
    if loader.defer_goal(goal, loader.engine.cx.module(), is_main)? {
        Ok(true)
    } else {
        run_now(&mut loader.engine.cx, goal)
    }
}

fn initialization(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let heap = &loader.engine.cx.heap;
    match heap.text(heap.atom_argument(arguments[1])?) {
        "main" => defer(loader, arguments[0], true),
        "after_load" | "program" => defer(loader, arguments[0], false),
        // These are for saved states, of which there are none.
        "restore" | "restore_state" | "prepare_state" => Ok(true),
        "now" => run_now(&mut loader.engine.cx, arguments[0]),
        _ => Err(Error::Domain("initialization_type", arguments[1])),
    }
}

fn load_context(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let path = |location: Option<&Location>| match location? {
        Location::File(path) => Some(path.canonical.clone()),
        _ => None,
    };
    let file = path(loader.loading_location());
    let source = path(loader.loading_source());
    let paths = [
        ("file", file.as_deref()),
        ("source", source.as_deref()),
        ("directory", file.as_deref().and_then(|it| it.parent())),
    ];
    let (module, cx) = (loader.loading_module(), &mut loader.engine.cx);
    let mut rows = Vec::from_iter(module.map(|module| [cx.heap.atom("module"), module.into()]));
    for (key, global) in [("term", "$term"), ("variable_names", "$variable_names")] {
        let value = cx
            .heap
            .atoms
            .find(global)
            .and_then(|it| globals::value(&cx.heap, it));
        rows.extend(value.map(|value| [cx.heap.atom(key), value]));
    }
    let dialect = if cx.heap.is_swi() { "swi" } else { "aipl" };
    rows.extend(module.map(|_| ["dialect", dialect].map(|it| cx.heap.atom(it))));
    for (key, path) in paths {
        rows.extend(path.map(|path| [cx.heap.atom(key), cx.heap.atom(&path.to_string_lossy())]));
    }
    cx.matching_rows([arguments[0], arguments[1]], rows)
}
