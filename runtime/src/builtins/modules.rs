//! What a module inherits, imports and exports, and where in which module the loader stands.

use std::path::PathBuf;

use aipsim::{Atom, Cell};

use super::Builtin;
use super::Run::{InContext, WithLoader};
use super::declarations::items;
use crate::context::Context;
use crate::database::indicator_argument;
use crate::error::{Error, Outcome};
use crate::loader::{Loader, Location};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::later("set_module", ":Property", "With `base(Base)`, the module inherits the predicates, operators and expansion hooks of Base, and what that inherits, in place of those of `user`.", InContext(set_module)),
    Builtin::later("default_module", "+Module, ?Default", "Default is Module, or one that it inherits from, the nearest first.", InContext(default_module)),
    Builtin::later("context_module", "-Module", "Module is the one that the goal is called in.", InContext(|cx, module| Ok(cx.heap.unify(module[0], cx.module().into())))),
    Builtin::later("import", "+Indicator", "Makes `Module:Name/Arity` callable in the calling module.", InContext(import)),
    Builtin::later("export", ":Indicators", "Adds predicates to what their module exports.", InContext(export)),
    Builtin::extra("$module", "+Module, -File, -Exports", "The module exports these. File is the name of its source, or `[]`.", InContext(describe_module)),
    Builtin::later("source_location", "-File, -Line", "The term that is being loaded starts on this line of this file.", WithLoader(source_location)),
    Builtin::extra("$loaded_file", "?File, ?Module", "File has been loaded into Module.", WithLoader(loaded_file)),
    Builtin::later("$source_file", "+Name, -Path", "Gives the absolute name of a source that messages call Name.", WithLoader(source_file)),
    Builtin::extra("$set_source_module", "+Module", "Loads the rest of the file into Module.", WithLoader(set_source_module)),
];

fn set_module(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let (module, property) = cx.heap.strip_module(cx.module(), arguments[0]);
    cx.heap.callable_argument(property)?;
    let base = cx.heap.parts_named(property, "base");
    let [base] = base.ok_or(Error::Domain("module_property", property))?;
    let base = cx.heap.atom_argument(base)?;
    cx.database.set_base(&mut cx.heap.atoms, module, base)?;
    cx.syntax.inherit_again(&mut cx.heap.atoms, &cx.database);
    Ok(true)
}

fn default_module(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let module = cx.heap.atom_argument(arguments[0])?;
    let lineage = cx.database.lineage(module).filter(|&it| it != Atom::SYSTEM);
    let defaults = Vec::from_iter(lineage.chain([Atom::SYSTEM]).map(Cell::from));
    cx.solutions(arguments[1], &defaults)
}

fn import(cx: &mut Context, indicators: &[Cell]) -> Outcome {
    let into = cx.module();
    for (module, item) in items(cx, indicators[0])? {
        let key = indicator_argument(&cx.heap, module, item)?;
        cx.heap.atoms.pin(key.module);
        (cx.database).import(&mut cx.heap, into, key.module, key.functor)?;
    }
    Ok(true)
}

fn export(cx: &mut Context, indicators: &[Cell]) -> Outcome {
    for (module, item) in items(cx, indicators[0])? {
        let key = indicator_argument(&cx.heap, module, item)?;
        cx.heap.atoms.pin(key.module);
        cx.heap.atoms.pin(key.functor.name());
        let exports = &mut cx.database.modules.entry(key.module).or_default().exports;
        if !exports.contains(&key.functor) {
            exports.push(key.functor);
        }
    }
    Ok(true)
}

fn describe_module(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let Some(module) = cx
        .database
        .modules
        .get(&cx.heap.atom_argument(arguments[0])?)
    else {
        return Ok(false);
    };
    let file = module
        .file
        .map_or(Cell::NIL, |it| cx.heap.atom(&cx.sources.file(it).name));
    let exports = module.exports.iter().map(|&it| cx.heap.indicator(it));
    let exports: Vec<Cell> = exports.collect::<Result<_, _>>()?;
    let exports = cx.heap.list(exports)?;
    Ok(cx.heap.unify(arguments[1], file) && cx.heap.unify(arguments[2], exports))
}

fn source_location(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let file = match loader.loading_location() {
        Some(Location::File(path)) => path.canonical.to_string_lossy().into_owned(),
        Some(Location::Text(name)) => name.clone(),
        Some(Location::Library(_)) | None => return Ok(false),
    };
    let line = loader.loading_line();
    let heap = &mut loader.engine.cx.heap;
    let file = heap.atom(&file);
    Ok(heap.unify(arguments[0], file) && heap.unify_count(arguments[1], line))
}

fn loaded_file(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let files = Vec::from_iter(loader.loaded_sources().filter_map(|source| match source {
        (Location::File(path), module) => Some((path.canonical.clone(), module)),
        _ => None,
    }));
    let cx = &mut loader.engine.cx;
    let row =
        |(path, module): (PathBuf, Atom)| [cx.heap.atom(&path.to_string_lossy()), module.into()];
    let rows = files.into_iter().map(row).collect();
    cx.matching_rows([arguments[0], arguments[1]], rows)
}

fn source_file(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let heap = &loader.engine.cx.heap;
    let name = heap.text(heap.atom_argument(arguments[0])?);
    let path = loader.path_of_source(name).map(|it| it.to_string_lossy());
    let path = path.map_or_else(|| name.to_owned(), String::from);
    let heap = &mut loader.engine.cx.heap;
    let path = heap.atom(&path);
    Ok(heap.unify(arguments[1], path))
}

fn set_source_module(loader: &mut Loader, arguments: &[Cell]) -> Outcome {
    let module = loader.engine.cx.heap.atom_argument(arguments[0])?;
    loader.continue_in_module(module).map(|()| true)
}
