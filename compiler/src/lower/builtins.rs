//! The `builtins` pass: frequent builtins run on the AIP, as routines in its assembly (the paper's §3).
//!
//! ```text
//! call  is/2      % crosses to the host and back    =>    call  is/2      % stays on the AIP
//! ```

use aipsim::{Atom, Atoms, Cell, Code, Functor, ProcedureKey};

use super::lowering::Lowering;
use super::test_names;
use crate::assembly::{assemble, atom_text, condition_name, tags_text};
use crate::ir::goal::{Goal, Test};
use crate::ir::passes::Passes;
use crate::ir::source::{ROUTINES, Setting};

/// The greatest `N` for which `call/N` has a routine.
const MAX_CALL_ARITY: usize = 12;

const ROUTINES_TEXT: &str = concat!(
    include_str!("routines.wam"),
    "\n",
    include_str!("catch.wam")
);
const ASSIGNMENT_TEXT: &str = include_str!("assignment.wam");

/// A goal that stays a call. `call/N` goes straight to its routine, with the module as one more
/// argument; the runtime links the other builtins to theirs.
pub fn call(lowering: &mut Lowering, mut key: ProcedureKey, mut arguments: Vec<Cell>) -> Goal {
    let Setting {
        passes, program, ..
    } = lowering.setting;
    // When a predicate is replaced, the runtime turns these calls in its old code into plain ones.
    let recursive =
        passes.contains(Passes::TYPES) && key == lowering.setting.key && program.is_self(key);
    if passes.contains(Passes::BUILTINS)
        && key.functor.name() == Atom::CALL
        && (1..=MAX_CALL_ARITY).contains(&arguments.len())
        && program.is_builtin(key)
    {
        arguments.push(key.module.into());
        key = ProcedureKey {
            module: ROUTINES,
            functor: Functor::new(Atom::CALL, arguments.len()),
        };
    }
    lowering.is_resumed = true;
    Goal::Call {
        key,
        arguments,
        recursive,
    }
}

/// The code of `'$aip':functor`, if there is such a routine under these passes.
pub fn routine(functor: Functor, passes: Passes, atoms: &mut Atoms) -> Option<Code> {
    let (name, arity) = (atoms.text(functor.name()), functor.arity());
    let header = format!("\nprocedure '$aip':{}/{arity}\n", atom_text(name));
    let text = if functor.name() == Atom::CALL && (2..=MAX_CALL_ARITY + 1).contains(&arity) {
        let numbers = [
            ("EXTRA", arity - 2),
            ("ARITY", arity - 1),
            ("MODULE", arity),
            ("SPARE", arity + 1),
            ("COUNT", arity + 2),
        ];
        numbers
            .iter()
            .fold(template("CALL"), |text, (blank, number)| {
                text.replace(blank, &number.to_string())
            })
    } else if let Some((kind, operand)) = instance(name, arity) {
        template(kind).replace("OPERAND", &operand)
    } else {
        let assignment =
            || section(ASSIGNMENT_TEXT, &header).filter(|_| passes.contains(Passes::STATE_ON_AIP));
        section(ROUTINES_TEXT, &header)
            .or_else(assignment)?
            .to_owned()
    };
    let assembled = assemble(&(header + &text), atoms).expect("the routines are well formed");
    assembled.into_iter().next().map(|it| it.code)
}

/// The text from a line on to the next blank one.
fn section(text: &'static str, line: &str) -> Option<&'static str> {
    let (_, rest) = text.split_once(line)?;
    rest.split_inclusive("\n\n").next()
}

fn template(kind: &str) -> String {
    section(ROUTINES_TEXT, &format!("\ntemplate {kind}\n"))
        .expect("a template")
        .to_owned()
}

/// The template of a routine that is one of a family, and what fills its blank.
fn instance(name: &str, arity: usize) -> Option<(&'static str, String)> {
    let test = match arity {
        1 => Test::Tags(test_names::type_test(name)?, ()),
        2 => test_names::comparison(name, (), ())?,
        _ => return None,
    };
    Some(match test {
        Test::Tags(tags, ()) => ("TYPE", tags_text(tags)),
        Test::Numbers(condition, ..) => ("COMPARISON", condition_name(condition).to_owned()),
        Test::Order(condition, ..) => ("ORDER", condition_name(condition).to_owned()),
    })
}
