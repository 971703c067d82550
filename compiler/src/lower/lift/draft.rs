//! A clause while it is rewritten: its terms, what is known of its variables, and its helpers.

use aipsim::{Atom, Atoms, Cell, Functor, ProcedureKey, Record, Tag, Terms};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shapes;
use crate::ir::lifted::{Helper, HelperIdentity, HelperNames, MadeClause};
use crate::ir::passes::Passes;
use crate::ir::source::{Program, SourceClause};
use crate::lower::control::INFERENCE;

/// The variables of a term in the order of their first occurrences, with how often each occurs.
pub type Census = IndexMap<Cell, usize, FxBuildHasher>;

/// Where a clause stands, and where its helpers go.
pub struct Surroundings<'a> {
    pub key: ProcedureKey,
    pub position: usize,
    pub program: &'a dyn Program,
    pub passes: Passes,
    pub atoms: &'a mut Atoms,
    pub names: &'a mut HelperNames,
    pub helpers: &'a mut Vec<Helper>,
}

pub struct Draft<'a> {
    pub around: Surroundings<'a>,
    /// The clause, and after it every term that has been made from it.
    pub record: Record,
    /// The variables that may be bound or aliased when the goal in hand is reached. The others are
    /// still new there.
    pub touched: IndexSet<Cell, FxBuildHasher>,
    in_body: Census,
}

impl<'a> Draft<'a> {
    /// Gives `None` for a clause that is cyclic, or that shares too much to be walked.
    pub fn new(source: &SourceClause, around: Surroundings<'a>) -> Option<Draft<'a>> {
        if !shapes::are_trees(source.record, [source.head, source.body]) {
            return None;
        }
        let mut draft = Draft {
            around,
            record: source.record.clone(),
            touched: IndexSet::default(),
            in_body: Census::default(),
        };
        draft.in_body = draft.census(source.body);
        draft.touch(source.head);
        Some(draft)
    }

    pub fn census(&self, term: Cell) -> Census {
        let mut census = Census::default();
        for variable in shapes::occurrences(&self.record, term) {
            *census.entry(variable).or_default() += 1;
        }
        census
    }

    /// Notes that the variables of a term may be bound from here on.
    pub fn touch(&mut self, term: Cell) {
        self.touched.extend(shapes::occurrences(&self.record, term));
    }

    /// The variables of a part of a call that may be bound when that part runs.
    pub fn inputs(&self, part: Cell, call: Cell) -> Vec<Cell> {
        self.shared(part, &self.census(call))
    }

    /// The variables of a part of the body that anything else in the clause can see.
    pub fn inputs_and_outputs(&self, part: Cell) -> Vec<Cell> {
        self.shared(part, &self.in_body)
    }

    fn shared(&self, part: Cell, whole: &Census) -> Vec<Cell> {
        let is_shared =
            |(it, count): &(Cell, usize)| self.touched.contains(it) || whole[it] > *count;
        let shared = self.census(part).into_iter().filter(is_shared);
        shared.map(|(variable, _)| variable).collect()
    }

    /// The procedure that a goal of the clause calls.
    pub fn key_of(&self, functor: Functor) -> ProcedureKey {
        ProcedureKey {
            functor,
            ..self.around.key
        }
    }

    pub fn variable(&mut self) -> Cell {
        self.record.new_variable()
    }

    pub fn variables(&mut self, count: usize) -> Vec<Cell> {
        (0..count).map(|_| self.variable()).collect()
    }

    pub fn term(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let name = self.around.atoms.intern_pinned(name);
        self.record.add_compound(name, arguments)
    }

    /// A call of a builtin for which the program may have a predicate of its own.
    pub fn builtin(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let goal = self.term(name, arguments);
        self.term(":", &[Atom::SYSTEM.into(), goal])
    }

    /// A goal that counts the call of a library's predicate which has been written out. Every set
    /// of passes gives the same count of inferences.
    pub fn inference(&mut self, library: &str, name: &str, arity: usize) -> Cell {
        let [module, name] = [library, name].map(|it| self.term(it, &[]));
        self.builtin(INFERENCE, &[module, name, Cell::integer(arity as i64)])
    }

    /// A callable term with other arguments.
    pub fn with_arguments(&mut self, term: Cell, arguments: &[Cell]) -> Cell {
        if self.record.arguments(term) == arguments {
            return term;
        }
        let name = self.record.functor(term).expect("a callable term").name();
        self.record.add_compound(name, arguments)
    }

    pub fn conjunction(&mut self, goals: &[Cell]) -> Cell {
        let join = |rest, goal| self.record.add_compound(Atom::COMMA, &[goal, rest]);
        let joined = goals.iter().copied().rev().reduce(join);
        joined.unwrap_or(Atom::TRUE.into())
    }

    pub fn if_then_else(&mut self, condition: Cell, then: Cell, otherwise: Cell) -> Cell {
        let arrow = self.term("->", &[condition, then]);
        self.term(";", &[arrow, otherwise])
    }

    /// A goal that does what a body does, and keeps the body's cuts to itself.
    pub fn opaque(&mut self, body: Cell) -> Cell {
        match shapes::has_cut(&self.record, body) {
            true => self.term("call", &[body]),
            false => body,
        }
    }

    /// Makes a helper, and gives its name. `write` gives its heads and bodies, given that name.
    pub fn helper(
        &mut self,
        stands_for: Option<ProcedureKey>,
        write: impl Fn(&mut Draft, Atom) -> Vec<(Cell, Cell)>,
    ) -> Atom {
        let clauses_named = |draft: &mut Draft, name| {
            let clauses = write(draft, name).into_iter();
            Vec::from_iter(clauses.map(|(head, body)| draft.extract(head, body)))
        };
        let identity = HelperIdentity {
            parent: self.around.key,
            position: self.around.position,
            number: self.around.helpers.len() + 1,
            clauses: clauses_named(self, Atom::HOST),
        };
        let name = self.around.names.name(identity, self.around.atoms);
        let clauses = clauses_named(self, name);
        let arity = clauses[0].record.arguments(clauses[0].head).len();
        let helper = Helper {
            key: self.key_of(Functor::new(name, arity)),
            position: self.around.position,
            stands_for,
            gathers: false,
            clauses,
        };
        self.around.helpers.push(helper);
        name
    }

    /// Makes a helper of one clause, and gives its name.
    pub fn rule(&mut self, parameters: &[Cell], body: Cell) -> Atom {
        self.helper(None, |draft, name| {
            vec![(draft.record.add_compound(name, parameters), body)]
        })
    }

    /// A clause in a record of its own, with its variables numbered afresh.
    pub fn extract(&self, head: Cell, body: Cell) -> MadeClause {
        let (mut record, mut variables) = (Record::default(), FxHashMap::default());
        let [head, body] = [head, body].map(|term| {
            // In reverse, each term comes after its arguments, whose copies are then on the stack.
            let mut copies = Vec::new();
            for &term in Vec::from_iter(shapes::subterms(&self.record, term))
                .iter()
                .rev()
            {
                let copy = match self.record.functor(term) {
                    Some(functor) => {
                        let mut arguments = copies.split_off(copies.len() - functor.arity());
                        arguments.reverse();
                        record.add_compound(functor.name(), &arguments)
                    }
                    None if term.is(Tag::Ref) => *variables
                        .entry(term)
                        .or_insert_with(|| record.new_variable()),
                    None if term.is(Tag::Boxed) => {
                        let copy = Cell::pointer(Tag::Boxed, record.end());
                        record.cells.extend(self.record.boxed(term));
                        copy
                    }
                    None => term,
                };
                copies.push(copy);
            }
            copies[0]
        });
        MadeClause { record, head, body }
    }
}
