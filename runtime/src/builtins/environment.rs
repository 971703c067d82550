//! What a program is given from outside: environment variables, arguments and folders to search.

use aipsim::{Atom, Cell, Functor, ProcedureKey};

use super::Builtin;
use super::Run::InContext;
use crate::context::Context;
use crate::error::{Error, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("getenv", "+Name, -Value", "Value is that of the environment variable Name. It fails if there is none.", InContext(getenv)),
    Builtin::later("setenv", "+Name, +Value", "Sets an environment variable, for `getenv/2` and for the programs that are started from now on.", InContext(setenv)),
    Builtin::later("unsetenv", "+Name", "Removes an environment variable in the same way.", InContext(|cx, name| change_variable(cx, name[0], None))),
    Builtin::later("main", "", "Calls the program's `main/1` with the script's arguments, for `:- initialization(main, main)`.", InContext(main)),
    Builtin::extra("$search_path", "?Alias, ?Folder", "The command line gives this folder for Alias.", InContext(search_path)),
];

/// What a variable takes in its table, apart from its text.
const VARIABLE_BYTES: usize = 128;

fn getenv(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let name = cx.heap.text_argument(arguments[0])?;
    let Some(value) = cx.processes.variable(&name) else {
        return Ok(false);
    };
    let value = cx.heap.long_atom(&value)?;
    Ok(cx.heap.unify(arguments[1], value))
}

fn setenv(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let value = cx.heap.text_argument(arguments[1])?;
    if value.contains('\0') {
        return Err(Error::Domain("variable_value", arguments[1]));
    }
    change_variable(cx, arguments[0], Some(value))
}

fn change_variable(cx: &mut Context, term: Cell, value: Option<String>) -> Outcome {
    let name = cx.heap.text_argument(term)?;
    if name.is_empty() || name.contains(['=', '\0']) {
        return Err(Error::Domain("variable_name", term));
    }
    let fixed = VARIABLE_BYTES + name.len();
    let bytes = |value: &Option<String>| fixed + value.as_ref().map_or(0, String::len);
    let added = bytes(&value);
    cx.heap.check_room(added)?;
    if let Some(old) = cx.processes.changed_variables.insert(name, value) {
        cx.heap.shrink_outside(bytes(&old));
    }
    cx.heap.grow_outside(added).map(|()| true)
}

fn main(cx: &mut Context, _: &[Cell]) -> Outcome {
    let (module, name) = (cx.module(), cx.heap.atoms.intern("main"));
    let functor = Functor::new(name, 1);
    if (cx
        .database
        .reachable_definition(ProcedureKey { module, functor }))
    .is_none()
    {
        // To a program that is no script, this is as unknown as any other predicate.
        let missing = cx.heap.indicator(Functor::new(name, 0))?;
        let kind = cx.heap.atom("procedure");
        let formal = cx.heap.structure("existence_error", &[kind, missing])?;
        let context = cx.heap.variable()?;
        return Err(Error::Ball(
            cx.heap.compound(Atom::ERROR, &[formal, context])?,
        ));
    }
    let arguments = super::flags::arguments(cx)?;
    let goal = cx.heap.compound(name, &[arguments])?;
    cx.tail_call(goal)
}

fn search_path(cx: &mut Context, arguments: &[Cell]) -> Outcome {
    let paths = cx.flags.search_paths.iter();
    let rows = paths.map(|(alias, folder)| [cx.heap.atom(alias), cx.heap.atom(folder)]);
    let rows = rows.collect();
    cx.matching_rows([arguments[0], arguments[1]], rows)
}
