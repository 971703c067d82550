//! Terms as Rust values.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use aip_compiler::syntax::{Operators, WriteOptions, write_term};
use aipsim::{Atoms, Record};

use super::convert::add_term;

/// A Prolog term that belongs to no machine. Cloning is cheap, and any depth is safe.
///
/// It displays as `writeq/1` prints it under the standard operators.
#[derive(Clone)]
pub struct Term(Arc<Value>);

/// The top of a [`Term`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An unbound variable. Within one answer or one call, the same number is the same variable.
    Variable(usize),
    Atom(String),
    Integer(i64),
    /// An integer beyond `i64`, in decimal.
    BigInteger(String),
    Float(f64),
    /// A name and its arguments. A list is `'.'(Head, Tail)`, ending in the atom `[]`.
    Compound(String, Vec<Term>),
    /// A string, which is no atom.
    String(String),
}

impl Term {
    pub(super) fn new(value: Value) -> Term {
        Term(Arc::new(value))
    }

    pub fn variable(number: usize) -> Term {
        Term::new(Value::Variable(number))
    }

    pub fn atom(name: impl Into<String>) -> Term {
        Term::new(Value::Atom(name.into()))
    }

    /// # Panics
    ///
    /// If the text has 4 GiB or more.
    pub fn string(text: impl Into<String>) -> Term {
        let text = text.into();
        assert!(
            text.len() <= aipsim::Str::MAX_BYTES,
            "a string must be shorter than 4 GiB"
        );
        Term::new(Value::String(text))
    }

    pub fn integer(value: i64) -> Term {
        Term::new(Value::Integer(value))
    }

    pub fn float(value: f64) -> Term {
        Term::new(Value::Float(value))
    }

    /// `name(arguments...)`, which without arguments is the atom.
    pub fn compound(name: impl Into<String>, arguments: impl IntoIterator<Item = Term>) -> Term {
        let arguments: Vec<Term> = arguments.into_iter().collect();
        if arguments.is_empty() {
            Term::atom(name)
        } else {
            Term::new(Value::Compound(name.into(), arguments))
        }
    }

    pub fn list(items: impl IntoIterator<Item = Term>) -> Term {
        let items: Vec<Term> = items.into_iter().collect();
        items
            .into_iter()
            .rev()
            .fold(Term::atom("[]"), |rest, item| {
                Term::compound(".", [item, rest])
            })
    }

    pub fn value(&self) -> &Value {
        &self.0
    }

    pub fn as_atom(&self) -> Option<&str> {
        if let Value::Atom(name) = self.value() {
            Some(name)
        } else {
            None
        }
    }

    pub fn as_string(&self) -> Option<&str> {
        if let Value::String(text) = self.value() {
            Some(text)
        } else {
            None
        }
    }

    pub fn as_integer(&self) -> Option<i64> {
        if let Value::Integer(value) = self.value() {
            Some(*value)
        } else {
            None
        }
    }

    /// The items, if the term is a proper list.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Value::Compound(name, pair) = rest.value()
            && let (".", [item, tail]) = (name.as_str(), &pair[..])
        {
            items.push(item.clone());
            rest = tail;
        }
        (rest.as_atom() == Some("[]")).then_some(items)
    }

    /// An address that two terms have in common only if one is a clone of the other.
    pub(super) fn identity(&self) -> *const Value {
        Arc::as_ptr(&self.0)
    }

    fn take_arguments(&mut self) -> Vec<Term> {
        match Arc::get_mut(&mut self.0) {
            Some(Value::Compound(_, arguments)) => std::mem::take(arguments),
            _ => Vec::new(),
        }
    }
}

/// Takes the term apart in a loop, since the derived drop would recurse as deep as the term.
impl Drop for Term {
    fn drop(&mut self) {
        let mut pending = self.take_arguments();
        while let Some(mut term) = pending.pop() {
            pending.append(&mut term.take_arguments());
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        let (mut pending, mut seen) = (vec![(self, other)], HashSet::new());
        while let Some((left, right)) = pending.pop() {
            match (left.value(), right.value()) {
                (Value::Compound(name, ours), Value::Compound(other, theirs)) => {
                    if (name, ours.len()) != (other, theirs.len()) {
                        return false;
                    }
                    if seen.insert((left.identity(), right.identity())) {
                        pending.extend(ours.iter().zip(theirs));
                    }
                }
                (left, right) if left != right => return false,
                _ => {}
            }
        }
        true
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (mut atoms, mut record, mut text) =
            (Atoms::default(), Record::default(), String::new());
        let operators = Operators::standard(&mut atoms);
        let root = add_term(self, &mut record, &mut atoms, &mut |_, number| {
            Record::variable(number % (1 << 60))
        });
        write_term(
            &mut text,
            &record,
            root,
            &atoms,
            &operators,
            &WriteOptions::writeq(),
        );
        out.pad(&text)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
