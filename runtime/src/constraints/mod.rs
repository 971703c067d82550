//! The solver of `library(clpfd)`: constraints over integers.
//!
//! Variables and propagators are structures on the heap, which change by trailed assignment. So
//! backtracking, exceptions, the collector, the memory limit and copies of terms treat them like any
//! term, and between two builtins nothing lies outside the heap.
//!
//! A builtin makes a [`Solver`], posts through it, and ends with [`Solver::finish`], which
//! propagates. That may leave a goal for the engine: the rest of a long propagation, so that the
//! engine can collect and check its limits, or the propagators that are written in Prolog.

mod aliasing;
mod apart;
mod attachment;
mod counting;
mod differences;
mod domain;
mod expression;
mod formula;
mod functions;
mod globals;
mod integer;
mod linear;
mod logic;
mod names;
mod narrowing;
mod plain_sums;
mod posting;
mod propagator;
mod queue;
mod reflection;
mod residue;
mod search;
mod short_sums;
mod tally;
mod variable;
mod written;

use aipsim::{Atom, Cell, Functor};

pub(crate) use names::Comparison;
pub(crate) use reflection::Question;
pub(crate) use search::RetryHeader;

use crate::error::Error;
use crate::heap::Heap;
use names::Names;
use tally::Tally;

/// After so many words of work, the engine gets its turn.
const WORDS_BETWEEN_PAUSES: usize = 1 << 16;

/// The solver's part of a machine. It holds no term while the engine runs.
#[derive(Default)]
pub(crate) struct Constraints {
    /// Made at first use.
    space: Option<Box<Workspace>>,
    /// What the profiler is told, while there is one.
    pub tally: Option<Tally>,
}

/// What the solver works with. Only the storage of the collections is kept between builtins.
struct Workspace {
    names: Names,
    agenda: queue::Agenda,
    reading: expression::Reading,
    /// The parts of a formula that are yet to be read.
    pending: formula::Pending,
    graph: globals::Graph,
    /// The words of work since the engine last had its turn.
    unpaused_words: usize,
}

impl Constraints {
    #[inline]
    pub fn solver<'a>(&'a mut self, heap: &'a mut Heap, is_monotonic: bool) -> Solver<'a> {
        let space = self.space.get_or_insert_with(|| {
            Box::new(Workspace {
                names: Names::new(&mut heap.atoms),
                agenda: Default::default(),
                reading: Default::default(),
                pending: Default::default(),
                graph: Default::default(),
                unpaused_words: 0,
            })
        });
        Solver {
            origin: self.tally.as_ref().map_or(0, |tally| tally.origin),
            tally: self.tally.as_mut(),
            space,
            heap,
            words: 0,
            error: None,
            has_attributed: false,
            is_monotonic,
        }
    }
}

/// A constraint cannot hold, or else the solver has noted an error.
#[derive(Debug)]
pub(crate) struct Failed;

pub(crate) type Step<T = ()> = Result<T, Failed>;

#[inline(always)]
fn require(condition: bool) -> Step {
    if condition { Ok(()) } else { Err(Failed) }
}

/// The value of a field that is known to hold a small integer.
#[inline(always)]
fn small(field: Cell) -> i64 {
    field.0 as i64 >> 3
}

/// The solver at work for one call of a builtin.
pub(crate) struct Solver<'a> {
    heap: &'a mut Heap,
    space: &'a mut Workspace,
    tally: Option<&'a mut Tally>,
    /// The work so far, which the host is charged for at the end.
    words: usize,
    error: Option<Error>,
    /// The profiler's number for the clause that new constraints are put down to.
    origin: u32,
    has_attributed: bool,
    /// The flag `clpfd_monotonic`.
    is_monotonic: bool,
}

/// How the solver's work for a builtin has ended.
pub(crate) struct Ending {
    /// Whether the builtin succeeds.
    pub outcome: Result<bool, Error>,
    /// What the engine must run in its place.
    pub goal: Option<Cell>,
    /// Whether a variable has been given an attribute.
    pub has_attributed: bool,
}

impl Solver<'_> {
    /// Propagates what has been posted, unless posting has failed.
    #[inline]
    pub fn finish(mut self, posted: Step) -> Ending {
        let goal = posted
            .and_then(|()| self.propagate())
            .and_then(|()| self.leftover_goal());
        if goal.is_err() {
            self.clear_agenda();
        }
        self.heap.charge(self.words);
        self.space.unpaused_words += self.words;
        if self.space.unpaused_words > WORDS_BETWEEN_PAUSES {
            self.space.unpaused_words = 0;
            self.heap.request_pause();
        }
        self.heap.pause_if_full();
        Ending {
            outcome: self.error.map_or(Ok(goal.is_ok()), Err),
            goal: goal.unwrap_or(None),
            has_attributed: self.has_attributed,
        }
    }

    #[cold]
    fn raise(&mut self, error: Error) -> Failed {
        self.error = Some(error);
        Failed
    }

    /// Runs something on the heap that may give an error.
    #[inline(always)]
    fn on_heap<T>(&mut self, action: impl FnOnce(&mut Heap) -> Result<T, Error>) -> Step<T> {
        action(self.heap).map_err(|error| self.raise(error))
    }

    #[inline(always)]
    fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Step<Cell> {
        self.words += arguments.len() / 2;
        if arguments.len() > Functor::MAX_ARITY {
            return Err(self.raise(Error::Representation("max_arity")));
        }
        match self.heap.reserve(1 + arguments.len()) {
            Ok(mut writer) => Ok(writer.fields(name, arguments)),
            Err(error) => Err(self.raise(error)),
        }
    }

    /// Like [`Solver::compound`], for a name that is seldom needed.
    fn structure(&mut self, name: &str, arguments: &[Cell]) -> Step<Cell> {
        let name = self.heap.atoms.intern(name);
        self.compound(name, arguments)
    }

    fn list(
        &mut self,
        items: impl IntoIterator<Item = Cell, IntoIter: ExactSizeIterator>,
    ) -> Step<Cell> {
        self.on_heap(|heap| heap.list(items))
    }

    fn list_argument(&mut self, list: Cell) -> Step<Vec<Cell>> {
        let items = self.on_heap(|heap| heap.list_argument(list))?;
        self.words += items.len();
        Ok(items)
    }

    #[inline]
    fn integer_term(&mut self, value: &integer::Int) -> Step<Cell> {
        match value.below(Cell::MAX_INTEGER) {
            Some(value) => Ok(Cell::integer(value)),
            None => self.on_heap(|heap| value.to_term(heap)),
        }
    }

    #[inline]
    fn integer_argument(&mut self, term: Cell) -> Step<integer::Int> {
        let value = integer::Int::of_term(self.heap, term);
        value.ok_or_else(|| self.raise(self.heap.expected("integer", term)))
    }

    fn domain_argument(&mut self, term: Cell) -> Step<domain::Domain> {
        domain::Domain::of_term(self.heap, &self.space.names, term).map_err(|it| self.raise(it))
    }

    fn domain_term(&mut self, domain: &domain::Domain) -> Step<Cell> {
        let term = domain.to_term(self.heap, &self.space.names);
        term.map_err(|error| self.raise(error))
    }

    #[inline]
    fn unify(&mut self, left: Cell, right: Cell) -> Step {
        require(self.heap.unify(left, right))
    }

    /// Whether a term is one of the solver's own structures of a name.
    #[inline(always)]
    fn is_named(&self, term: Cell, name: Atom) -> bool {
        let functor = self.heap.memory.structure_functor(term);
        functor.is_some_and(|functor| functor.name() == name)
    }

    /// Checks a structure of the solver's own that comes back as the argument of a builtin.
    fn own_argument(&mut self, term: Cell, name: Atom) -> Step<Cell> {
        if self.is_named(term, name) {
            return Ok(term);
        }
        Err(self.raise(self.heap.expected("clpfd_state", term)))
    }

    #[inline(always)]
    fn field(&self, structure: Cell, index: usize) -> Cell {
        self.heap.memory.field(structure, index)
    }

    #[inline(always)]
    fn assign(&mut self, structure: Cell, index: usize, value: Cell) {
        self.heap.memory.assign_field(structure, index, value);
    }

    #[inline(always)]
    fn arity(&self, structure: Cell) -> usize {
        let functor = self.heap.memory.structure_functor(structure);
        functor.map_or(0, |functor| functor.arity())
    }
}
