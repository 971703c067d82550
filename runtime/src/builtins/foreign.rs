//! Predicates that are written in Rust. Each is one clause that hands its head to a function.

use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey};

use super::Builtin;
use crate::database::Adding;
use crate::{Error, Machine, Outcome, Stop};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("$foreign", "+Number, ?Head", "Calls a function that Rust code has registered.", call),
];

/// Is given the goal, and tells whether it succeeded.
pub type Foreign = Box<dyn FnMut(&mut Machine, Cell) -> Outcome>;

impl Machine {
    /// Defines a predicate by a function, in place of any definition that it has.
    pub fn define_foreign(
        &mut self,
        module: Atom,
        name: &str,
        arity: usize,
        function: Foreign,
    ) -> Result<(), Stop> {
        let functor = Functor::new(
            self.aip.atoms.intern(name),
            arity.min(MAX_PREDICATE_ARITY + 1),
        );
        let defined = self.uncounted(|machine| {
            let (head, number) = (
                machine.skeleton(functor),
                Cell::integer(machine.foreign.len() as i64),
            );
            let body = machine.structure("$foreign", &[number, head]);
            let clause = machine.compound(Atom::NECK, &[head, body]);
            let Adding { clause, .. } = machine.prepare_clause(module, clause, None)?;
            let key = ProcedureKey { module, functor };
            if let Some(earlier) = machine.own_definition(key) {
                machine.undefine(earlier);
            }
            let id = machine.define(key)?;
            machine.add_clause(id, clause, true)
        });
        self.foreign.push(Some(function));
        defined.map_err(|error| self.stop_for(error, None))
    }
}

fn call(machine: &mut Machine, arguments: &[Cell]) -> Outcome {
    let number = machine.count_argument(arguments[0])?;
    let function = machine.foreign.get_mut(number).and_then(Option::take);
    let mut function = function.ok_or(Error::Existence("foreign_function", arguments[0]))?;
    let outcome = function(machine, arguments[1]);
    machine.foreign[number] = Some(function);
    outcome
}
