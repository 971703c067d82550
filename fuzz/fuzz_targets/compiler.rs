//! No program makes the compiler or its verifier panic, under any set of passes.

#![no_main]

use std::collections::BTreeMap;

use aip_compiler::syntax::{DoubleQuotes, Operators, ReadOptions, read_term};
use aip_compiler::{Definition, Passes, Program, SourceClause, compile};
use aipsim::{Atom, Atoms, Cell, Functor, ProcedureKey, Term, Terms};

struct Clauses<'a>(BTreeMap<Functor, Vec<SourceClause<'a>>>);

impl Program for Clauses<'_> {
    fn is_builtin(&self, key: ProcedureKey) -> bool {
        !self.0.contains_key(&key.functor)
    }

    fn unfoldable(&self, key: ProcedureKey) -> Option<Definition<'_>> {
        Some(Definition {
            key,
            clauses: self.0.get(&key.functor)?.clone(),
            bound: Vec::new(),
        })
    }

    fn is_self(&self, _: ProcedureKey) -> bool {
        false
    }

    fn may_wake(&self) -> bool {
        true
    }

    fn enumerates_arguments(&self) -> bool {
        self.0.len().is_multiple_of(2)
    }

    fn may_reload(&self) -> bool {
        false
    }
}

fn is_control(functor: Functor) -> bool {
    let names = [Atom::COMMA, Atom::SEMICOLON, Atom::ARROW, Atom::SOFT_ARROW];
    functor.arity() == 2 && names.contains(&functor.name())
}

/// The clause that a term is, if the loader would hand it to the compiler as it stands.
fn clause(Term { record, root }: &Term) -> Option<(Functor, SourceClause<'_>)> {
    let (head, body) = if record.functor(*root)? == Functor::new(Atom::NECK, 2) {
        (record.argument(*root, 0), record.argument(*root, 1))
    } else {
        (*root, Cell::atom(Atom::TRUE))
    };
    let mut goals = vec![body];
    while let Some(goal) = goals.pop() {
        if is_control(record.functor(goal)?) {
            goals.extend(record.arguments(goal));
        }
    }
    let functor = record.functor(head).filter(|&it| !is_control(it))?;
    Some((
        functor,
        SourceClause {
            record,
            head,
            body,
            pattern: head,
        },
    ))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let mut atoms = Atoms::default();
    let operators = Operators::standard(&mut atoms);
    let options = ReadOptions {
        double_quotes: [DoubleQuotes::Codes, DoubleQuotes::String][bytes.len() % 2],
        ..ReadOptions::default()
    };
    let (mut terms, mut start) = (Vec::new(), 0);
    while start < text.len() {
        let reading = read_term(&text, start, &mut atoms, &operators, &options);
        terms.extend(reading.outcome.ok().flatten().map(|read| read.term));
        start = reading.end;
    }
    let mut program = Clauses(BTreeMap::new());
    for (functor, clause) in terms.iter().filter_map(clause) {
        program.0.entry(functor).or_default().push(clause);
    }
    for passes in [Passes::O3, Passes::from_bits_truncate(bytes.len() as _)] {
        for &functor in program.0.keys() {
            let module = Atom::USER;
            let definition = program.unfoldable(ProcedureKey { module, functor });
            _ = compile(&definition.unwrap(), &program, &mut atoms, passes);
        }
    }
});
