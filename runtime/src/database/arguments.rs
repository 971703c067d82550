//! Reads clauses and predicate indicators from terms on the heap.

use aipsim::{Atom, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey, Tag, Term, Terms};

use super::Clause;
use crate::error::Error;
use crate::heap::Heap;
use crate::sources::Origin;

/// `Head :- Body` or a fact, without its module prefixes.
pub(crate) struct ClauseParts {
    pub head_module: Atom,
    pub head: Cell,
    pub body_module: Atom,
    pub body: Cell,
}

impl ClauseParts {
    /// Takes apart a clause that stands in a module.
    #[inline]
    pub fn of(heap: &Heap, module: Atom, clause: Cell) -> ClauseParts {
        let (body_module, clause) = heap.strip_module(module, clause);
        let fact = [clause, Atom::TRUE.into()];
        let [head, body] = heap.parts(clause, Atom::NECK).unwrap_or(fact);
        let (head_module, head) = heap.strip_module(body_module, head);
        ClauseParts {
            head_module,
            head: heap.without_empty_brackets(head),
            body_module,
            body,
        }
    }

    /// The predicate that the clause is for.
    #[inline]
    pub fn key(&self, heap: &Heap) -> Result<ProcedureKey, Error> {
        Ok(ProcedureKey {
            module: self.head_module,
            functor: heap.callable_argument(self.head)?,
        })
    }
}

/// A clause that has been checked and copied, and the predicate that it is for.
pub(crate) struct NewClause {
    pub key: ProcedureKey,
    pub clause: Clause,
}

impl NewClause {
    /// Whether a term from the reader is a clause as it stands: a ground fact with no module.
    pub fn is_ready(Term { record, root }: &Term) -> bool {
        let is_plain = |functor: Functor| {
            ![
                Atom::NECK,
                Atom::COLON,
                Atom::RULE,
                Atom::DOUBLE_ARROW,
                Atom::NO_ARGUMENTS,
            ]
            .contains(&functor.name())
                && functor.arity() <= MAX_PREDICATE_ARITY
        };
        record.variables == 0
            && root.is(Tag::Structure)
            && record.functor(*root).is_some_and(is_plain)
    }

    /// Whether it is a fact `Head => Body`, which may be meant as a rule.
    #[inline]
    pub fn has_arrow(&self) -> bool {
        self.key.functor == Functor::new(Atom::DOUBLE_ARROW, 2)
            && self.clause.body == Atom::TRUE.into()
    }

    /// Takes such a term without the way through the heap.
    pub fn ready(term: &Term, module: Atom, origin: Origin) -> Result<NewClause, Error> {
        Heap::check_system(size_of_val(&term.record.cells[..]))?;
        let functor = term.record.functor(term.root).expect("a structure");
        let fact = Clause::new(
            term.record.clone(),
            term.root,
            Atom::TRUE.into(),
            Some(origin),
        );
        Ok(NewClause {
            key: ProcedureKey { module, functor },
            clause: Clause {
                is_tree: true,
                ..fact
            },
        })
    }

    /// Checks and copies a clause that stands in a module.
    pub fn of(
        heap: &mut Heap,
        module: Atom,
        term: Cell,
        origin: Option<Origin>,
    ) -> Result<NewClause, Error> {
        let parts = ClauseParts::of(heap, module, term);
        let (key, mut body) = (parts.key(heap)?, parts.body);
        if body != Atom::TRUE.into() {
            let is_foreign = parts.body_module != parts.head_module;
            body = heap.body(body, is_foreign.then_some(parts.body_module))?;
        }
        NewClause::copied(heap, key, [parts.head, body], term, origin)
    }

    /// Copies the head and the body that have been made of `term`.
    #[inline(always)]
    pub(super) fn copied(
        heap: &mut Heap,
        key: ProcedureKey,
        parts: [Cell; 2],
        term: Cell,
        origin: Option<Origin>,
    ) -> Result<NewClause, Error> {
        if key.functor.arity() > MAX_PREDICATE_ARITY {
            return Err(Error::Representation("max_arity"));
        }
        heap.with_scratch(|heap, record| {
            let ([head, body], is_tree) = heap.record_terms(parts, record, None)?;
            if !is_tree && !heap.is_acyclic(term) {
                return Err(Error::Type("acyclic_term", term));
            }
            // The clone has no spare capacity, which the scratch record has.
            Heap::check_system(size_of_val(&record.cells[..]))?;
            let clause = Clause {
                is_tree,
                ..Clause::new(record.clone(), head, body, origin)
            };
            Ok(NewClause { key, clause })
        })
    }
}

/// Reads `Name/Arity` or `Name//Arity`, with any module.
pub(crate) fn indicator_argument(
    heap: &Heap,
    module: Atom,
    term: Cell,
) -> Result<ProcedureKey, Error> {
    let (module, term) = heap.strip_module(module, term);
    let grammar = heap.parts(term, Atom::GRAMMAR);
    let [name, arity] = grammar
        .or(heap.parts(term, Atom::SLASH))
        .ok_or_else(|| heap.expected("predicate_indicator", term))?;
    let (module, name) = heap.strip_module(module, name);
    if name.is(Tag::Ref) || arity.is(Tag::Ref) {
        return Err(Error::Instantiation);
    }
    let (name, arity) = (heap.atom_argument(name)?, heap.count_argument(arity)?);
    let arity = arity.saturating_add(if grammar.is_some() { 2 } else { 0 });
    if arity > MAX_PREDICATE_ARITY {
        return Err(Error::Representation("max_arity"));
    }
    Ok(ProcedureKey {
        module,
        functor: Functor::new(name, arity),
    })
}
