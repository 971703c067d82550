//! Rules with `=>`, which run as ordinary clauses and so are compiled like those.
//!
//! ```text
//! last([X], Y), ok(X) => Y = X.
//! last(A, Y) :- nonvar(A), A = [X|B], B == [], ok(X), !, Y = X.     % how it runs
//! ```
//!
//! A rule keeps its written head too, for the indexes and for `clause/2`. Behind the rules stands one
//! more clause, which raises the error for a call that matches none.

use std::collections::VecDeque;

use aipsim::{Atom, Cell, ProcedureId, ProcedureKey, Record, Tag, Terms};
use rustc_hash::FxHashSet;

use super::clause::Form;
use super::{Clause, Database, NewClause, Properties};
use crate::error::Error;
use crate::heap::Heap;
use crate::sources::Origin;

/// Turns patterns into the tests that a term is an instance of them.
#[derive(Default)]
struct Matcher {
    /// The variables that stand for a part of the call.
    placed: FxHashSet<Cell>,
    /// Each variable that has yet to be tested, with its pattern.
    pending: VecDeque<(Cell, Cell)>,
    tests: Vec<Cell>,
}

impl Matcher {
    /// A term like a pattern whose arguments are all different variables, so that it binds nothing.
    fn opened(&mut self, heap: &mut Heap, pattern: Cell) -> Result<Cell, Error> {
        let name = heap.callable_argument(pattern)?.name();
        let mut arguments = heap.arguments(pattern).to_vec();
        for argument in &mut arguments {
            let part = heap.deref(*argument);
            if !part.is(Tag::Ref) || !self.placed.insert(part) {
                *argument = heap.variable()?;
                self.pending.try_reserve(1)?;
                self.pending.push_back((*argument, part));
            }
        }
        heap.compound(name, &arguments)
    }

    fn test_pending(&mut self, heap: &mut Heap) -> Result<(), Error> {
        while let Some((variable, pattern)) = self.pending.pop_front() {
            self.tests.try_reserve(2)?;
            if pattern.is_compound() {
                let opened = self.opened(heap, pattern)?;
                self.tests.push(heap.structure("nonvar", &[variable])?);
                (self.tests).push(heap.compound(Atom::EQUAL, &[variable, opened])?);
            } else {
                self.tests.push(heap.structure("==", &[variable, pattern])?);
            }
        }
        Ok(())
    }

    /// Takes the unifications of the head's arguments that a guard starts with as patterns too, as
    /// SWI-Prolog does. Gives the rest of the guard.
    fn take_patterns(&mut self, heap: &Heap, head: Cell, mut guard: Cell) -> Cell {
        let is_argument = |term: Cell| {
            heap.arguments(head)
                .iter()
                .any(|&it| heap.deref(it) == term)
        };
        loop {
            let last = [guard, Atom::TRUE.into()];
            let [first, rest] = heap.parts(guard, Atom::COMMA).unwrap_or(last);
            let Some([left, right]) = heap.parts(first, Atom::EQUAL) else {
                return guard;
            };
            let (variable, pattern) = match left.is(Tag::Ref) {
                true => (left, right),
                false => (right, left),
            };
            if !variable.is(Tag::Ref) || pattern.is(Tag::Ref) || !is_argument(variable) {
                return guard;
            }
            self.pending.push_back((variable, pattern));
            guard = rest;
        }
    }
}

impl NewClause {
    /// Checks and copies `Head => Body` or `Head, Guard => Body`, which stands in a module.
    pub fn of_rule(
        heap: &mut Heap,
        module: Atom,
        rule: Cell,
        origin: Option<Origin>,
    ) -> Result<NewClause, Error> {
        if !heap.is_acyclic(rule) {
            return Err(Error::Type("acyclic_term", rule));
        }
        let (module, rule) = heap.strip_module(module, rule);
        let [left, body] =
            (heap.parts(rule, Atom::DOUBLE_ARROW)).ok_or(Error::Type("rule", rule))?;
        let unguarded = [left, Atom::TRUE.into()];
        let [head, guard] = heap.parts(left, Atom::COMMA).unwrap_or(unguarded);
        let (home, head) = heap.strip_module(module, head);
        let mut matcher = Matcher::default();
        let head = heap.without_empty_brackets(head);
        let opened = matcher.opened(heap, head)?;
        let tests = matcher.take_patterns(heap, head, guard);
        matcher.test_pending(heap)?;
        matcher.tests.extend([tests, Atom::CUT.into(), body]);
        let run = heap.conjunction(&matcher.tests)?;
        let run = heap.body(run, (home != module).then_some(module))?;
        let is_guarded = guard != Atom::TRUE.into();
        let shown = match is_guarded {
            true => heap.conjunction(&[guard, Atom::CUT.into(), body])?,
            false => body,
        };
        let shown = heap.body(shown, (home != module).then_some(module))?;
        let parts = [opened, run, shown, Cell::integer(is_guarded.into())];
        let parts = heap.compound(Atom::DOUBLE_ARROW, &parts)?;
        let key = ProcedureKey {
            module: home,
            functor: heap.callable_argument(head)?,
        };
        let mut new = NewClause::copied(heap, key, [head, parts], rule, origin)?;
        new.clause.form = Form::Rule;
        Ok(new)
    }
}

impl Database {
    /// The clause that raises the error for a call which no rule matches.
    fn no_match_clause(&self, heap: &mut Heap, id: ProcedureId, origin: Option<Origin>) -> Clause {
        let (key, mut record) = (self.key(id), Record::default());
        let arguments = Vec::from_iter((0..key.functor.arity()).map(|_| record.new_variable()));
        let [head, mut goal] =
            [(); 2].map(|()| record.add_compound(key.functor.name(), &arguments));
        let indicator = [
            key.functor.name().into(),
            Cell::integer(arguments.len() as i64),
        ];
        let mut indicator = record.add_compound(Atom::SLASH, &indicator);
        if key.module != Atom::USER {
            for term in [&mut goal, &mut indicator] {
                *term = record.add_compound(Atom::COLON, &[key.module.into(), *term]);
            }
        }
        let (kind, words) = (heap.atom("matching_rule"), record.new_variable());
        let mut add = |name, parts: &[Cell]| record.add_compound(heap.atoms.intern(name), parts);
        let parts = [
            add("existence_error", &[kind, goal]),
            add("context", &[indicator, words]),
        ];
        let ball = add("error", &parts);
        let body = add("throw", &[ball]);
        Clause {
            form: Form::NoMatch,
            ..Clause::new(record, head, body, origin)
        }
    }

    /// Adds a rule, or any clause of a predicate that has had rules.
    #[cold]
    pub(super) fn add_among_rules(
        &mut self,
        heap: &mut Heap,
        id: ProcedureId,
        clause: Clause,
        at_end: bool,
    ) -> Result<(), Error> {
        let form = clause.form;
        let mut forms = self.clauses_of(id).map(|it| it.form);
        let earlier = forms.find(|&it| it != Form::NoMatch);
        drop(forms);
        if form == Form::NoMatch {
            return Ok(());
        }
        if earlier.is_some_and(|it| it != form) {
            let culprit = self.indicator(heap, self.key(id))?;
            return Err(Error::Permission("define", "procedure", culprit)
                .explained("a predicate has either rules with => or other clauses"));
        }
        let stale = self.predicate(id).clauses.last_of(Form::NoMatch);
        let last = self.no_match_clause(heap, id, clause.origin.clone());
        self.store_clause(heap, id, clause, at_end)?;
        stale.into_iter().for_each(|it| self.erase_clause(id, it));
        (self.predicate_mut(id).properties).set(Properties::RULES, form == Form::Rule);
        self.reclaim_clauses(heap, id);
        match form {
            Form::Rule => self.store_clause(heap, id, last, true),
            Form::Plain | Form::NoMatch => Ok(()),
        }
    }
}
