//! Converts between [`Term`] and the machine's terms, without recursion and keeping what is shared.

use std::collections::HashMap;

use aipsim::{Atoms, Cell, Number, Record, Terms, View};
use dashu_int::IBig;

use super::{Term, Value};

/// A term of a record; `None` if it is cyclic.
pub(super) fn read_term(record: &Record, root: Cell, atoms: &Atoms) -> Option<Term> {
    // A compound that is being built has `None`, so meeting it again shows a cycle.
    let mut compounds: HashMap<Cell, Option<Term>> = HashMap::new();
    let (mut pending, mut built) = (vec![(root, false)], Vec::new());
    while let Some((cell, has_arguments)) = pending.pop() {
        let term = match record.view(cell) {
            View::Variable(number) => Term::variable(number),
            View::Atom(atom) => Term::atom(atoms.text(atom)),
            View::String => Term::string(record.string(cell)?.text),
            View::Number(Number::Integer(value)) => Term::integer(value),
            View::Number(Number::Big(value)) => Term::new(Value::BigInteger(value.to_string())),
            View::Number(Number::Float(value)) => Term::float(value),
            View::Compound(functor) if has_arguments => {
                let term = Term::compound(
                    atoms.text(functor.name()),
                    built.drain(built.len() - functor.arity()..),
                );
                compounds.insert(cell, Some(term.clone()));
                term
            }
            View::Compound(_) => match compounds.get(&cell) {
                Some(known) => known.clone()?,
                None => {
                    compounds.insert(cell, None);
                    pending.push((cell, true));
                    pending.extend(
                        record
                            .arguments(cell)
                            .iter()
                            .rev()
                            .map(|&argument| (argument, false)),
                    );
                    continue;
                }
            },
        };
        built.push(term);
    }
    built.pop()
}

/// Adds a term to a record. `variable` gives the cell for a variable's number.
pub(super) fn add_term(
    root: &Term,
    record: &mut Record,
    atoms: &mut Atoms,
    variable: &mut impl FnMut(&mut Record, usize) -> Cell,
) -> Cell {
    let mut compounds: HashMap<*const Value, Cell> = HashMap::new();
    let (mut pending, mut built) = (vec![(root, false)], Vec::new());
    while let Some((term, has_arguments)) = pending.pop() {
        let cell = match term.value() {
            Value::Variable(number) => variable(record, *number),
            Value::Atom(name) => atoms.intern(name).into(),
            Value::String(text) => record.add_string(text),
            Value::Integer(value) => record.add_number(&Number::Integer(*value)),
            Value::BigInteger(digits) => {
                record.add_number(&digits.parse::<IBig>().expect("made from an integer").into())
            }
            Value::Float(value) => record.add_number(&Number::Float(*value)),
            Value::Compound(name, arguments) if has_arguments => {
                let first = built.len() - arguments.len();
                let cell = record.add_compound(atoms.intern(name), &built[first..]);
                built.truncate(first);
                *compounds.entry(term.identity()).or_insert(cell)
            }
            Value::Compound(_, arguments) => match compounds.get(&term.identity()) {
                Some(&known) => known,
                None => {
                    pending.push((term, true));
                    pending.extend(arguments.iter().rev().map(|argument| (argument, false)));
                    continue;
                }
            },
        };
        built.push(cell);
    }
    built[0]
}

/// For [`add_term`]: gives each variable number a new variable of the record.
pub(super) fn renaming() -> impl FnMut(&mut Record, usize) -> Cell {
    let mut known: HashMap<usize, Cell> = HashMap::new();
    move |record, number| *known.entry(number).or_insert_with(|| record.new_variable())
}
