//! A text of clauses as the program around the predicate that a test compiles.

use aip_compiler::syntax::{Operators, ReadOptions, read_term};
use aip_compiler::{Definition, Program, SourceClause};
use aipsim::{Atom, Atoms, Cell, Functor, ProcedureKey, Term, Terms};

pub struct Source(Vec<Term>);

fn clause(term: &Term) -> SourceClause<'_> {
    let record = &term.record;
    let (head, body) = match record.functor(term.root) == Some(Functor::new(Atom::NECK, 2)) {
        true => (record.argument(term.root, 0), record.argument(term.root, 1)),
        false => (term.root, Cell::atom(Atom::TRUE)),
    };
    SourceClause {
        record,
        head,
        body,
        pattern: head,
    }
}

impl Source {
    pub fn read(text: &str, atoms: &mut Atoms) -> Source {
        let (operators, mut start) = (Operators::standard(atoms), 0);
        let terms = std::iter::from_fn(|| {
            let reading = read_term(text, start, atoms, &operators, &ReadOptions::default());
            start = reading.end;
            Some(reading.outcome.unwrap()?.term)
        });
        Source(terms.collect())
    }

    pub fn first_key(&self) -> ProcedureKey {
        let first = clause(&self.0[0]);
        ProcedureKey {
            module: Atom::USER,
            functor: first.record.functor(first.head).unwrap(),
        }
    }
}

impl Program for Source {
    fn is_builtin(&self, key: ProcedureKey) -> bool {
        self.unfoldable(key).is_none()
    }

    fn unfoldable(&self, key: ProcedureKey) -> Option<Definition<'_>> {
        let is_own = |it: &SourceClause| it.record.functor(it.head) == Some(key.functor);
        let clauses: Vec<_> = self.0.iter().map(clause).filter(is_own).collect();
        (!clauses.is_empty()).then(|| Definition {
            key,
            clauses,
            bound: Vec::new(),
        })
    }

    fn is_self(&self, key: ProcedureKey) -> bool {
        key == self.first_key()
    }

    fn may_reload(&self) -> bool {
        false
    }

    fn may_wake(&self) -> bool {
        false
    }
}
