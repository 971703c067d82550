//! The `builtins` pass: frequent builtins run on the AIP, as routines in its assembly (the paper's §3).
//!
//! ```text
//! call  is/2      % crosses to the host and back    =>    call  is/2      % stays on the AIP
//! ```

use aipsim::{Atom, Atoms, Code, Functor};

use crate::clause::Test;
use crate::listing::{atom_text, condition_name, tags_text};
use crate::{assemble, inline};

/// The greatest `N` for which `call/N` has a routine.
pub const MAX_CALL_ARITY: usize = 12;

const ROUTINES: &str = include_str!("routines.wam");

/// The code of `'$aip':functor`, if there is such a routine.
pub fn routine(functor: Functor, atoms: &mut Atoms) -> Option<Code> {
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
        section(&header)?.to_owned()
    };
    let assembled = assemble(&(header + &text), atoms).expect("the routines are well formed");
    assembled.into_iter().next().map(|it| it.code)
}

/// The text from a line on to the next blank one.
fn section(line: &str) -> Option<&'static str> {
    let (_, rest) = ROUTINES.split_once(line)?;
    rest.split_inclusive("\n\n").next()
}

fn template(kind: &str) -> String {
    section(&format!("\ntemplate {kind}\n"))
        .expect("a template")
        .to_owned()
}

/// The template of a routine that is one of a family, and what fills its blank.
fn instance(name: &str, arity: usize) -> Option<(&'static str, String)> {
    let test = match arity {
        1 => Test::Tags(inline::type_test(name)?, ()),
        2 => inline::comparison(name, (), ())?,
        _ => return None,
    };
    Some(match test {
        Test::Tags(tags, ()) => ("TYPE", tags_text(tags)),
        Test::Numbers(condition, ..) => ("COMPARISON", condition_name(condition).to_owned()),
        Test::Order(condition, ..) => ("ORDER", condition_name(condition).to_owned()),
    })
}
