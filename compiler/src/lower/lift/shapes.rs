//! What can be told from the look of a term: whether it is a body, or a lambda.

use aipsim::{Atom, Atoms, Cell, Functor, MAX_PREDICATE_ARITY, Record, Tag, Terms};

use crate::lower::control::{CUT, joins_goals};

/// `Free/Parameters>>Body`, as it is written.
pub struct Lambda {
    /// `[]` if there is no `Free/`.
    pub free: Cell,
    pub parameters: Vec<Cell>,
    pub body: Cell,
}

/// A term and all its subterms, from left to right. It does not end if the term is cyclic.
pub fn subterms(record: &Record, term: Cell) -> impl Iterator<Item = Cell> {
    let mut pending = vec![term];
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        pending.extend(record.arguments(term).iter().rev());
        Some(term)
    })
}

/// Each occurrence of a variable in a term.
pub fn occurrences(record: &Record, term: Cell) -> impl Iterator<Item = Cell> {
    subterms(record, term).filter(|it| it.is(Tag::Ref))
}

/// Whether some terms of a record can be walked as trees: they are not cyclic, and share little.
pub fn are_trees(record: &Record, terms: [Cell; 2]) -> bool {
    let limit = 4 * record.cells.len() + 100;
    let mut all = terms.into_iter().flat_map(|it| subterms(record, it));
    all.nth(limit).is_none()
}

/// The goals between the control constructs of a body.
pub fn goals(record: &Record, body: Cell) -> impl Iterator<Item = Cell> {
    let mut pending = vec![body];
    std::iter::from_fn(move || {
        loop {
            let term = pending.pop()?;
            if !is_construct(record, term) {
                return Some(term);
            }
            pending.extend(record.arguments(term).iter().rev());
        }
    })
}

pub fn is_construct(record: &Record, term: Cell) -> bool {
    record.functor(term).is_some_and(joins_goals)
}

/// Whether every goal of a term is written out. What a variable goal does to the constructs around
/// it depends on its value: it may be a cut, or the `->` of an if-then-else.
pub fn is_body(record: &Record, term: Cell) -> bool {
    goals(record, term).all(|goal| record.functor(goal).is_some())
}

pub fn has_cut(record: &Record, body: Cell) -> bool {
    goals(record, body).any(|goal| record.functor(goal) == Some(CUT))
}

/// Whether a closure with more arguments is a plain goal, whatever those arguments are.
pub fn extends_plainly(record: &Record, closure: Cell, extra: usize) -> bool {
    record.functor(closure).is_some_and(|functor| {
        let (name, arity) = (functor.name(), functor.arity() + extra);
        arity <= MAX_PREDICATE_ARITY
            && name != Atom::COLON
            && !joins_goals(functor)
            && !joins_goals(Functor::new(name, arity))
    })
}

/// The two arguments of a term, if it has this name and no more.
pub fn sides(record: &Record, atoms: &Atoms, term: Cell, name: &str) -> Option<(Cell, Cell)> {
    match *record.arguments(term) {
        [left, right] if atoms.text(record.functor(term)?.name()) == name => Some((left, right)),
        _ => None,
    }
}

/// The parts of a lambda whose parameters and goals are written out.
pub fn lambda(record: &Record, atoms: &Atoms, term: Cell) -> Option<Lambda> {
    let (head, body) = sides(record, atoms, term, ">>")?;
    let (free, mut list) = sides(record, atoms, head, "/").unwrap_or((Cell::NIL, head));
    let mut parameters = Vec::new();
    while record.functor(list) == Some(Functor::LIST) {
        parameters.push(record.argument(list, 0));
        list = record.argument(list, 1);
    }
    (list == Cell::NIL && is_body(record, body)).then_some(Lambda {
        free,
        parameters,
        body,
    })
}

/// The goal of `A^B^Goal`.
pub fn without_carets(record: &Record, mut term: Cell) -> Cell {
    while record.functor(term) == Some(Functor::new(Atom::CARET, 2)) {
        term = record.argument(term, 1);
    }
    term
}
