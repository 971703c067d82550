//! Calls the Rust functions that are registered as predicates.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;

use aip_runtime::{Context, Error, Heap, Stop};
use aipsim::{Atom, Cell, Record};

use super::convert::{add_term, read_term, renaming};
use super::{Term, Value};

/// The panic of a registered function, kept while the machine ends the query in good order.
/// Unwinding through the engine would leave its stacks in the middle of a step.
#[derive(Clone, Default)]
pub(super) struct CaughtPanic(Rc<std::cell::Cell<Option<Box<dyn Any + Send>>>>);

impl CaughtPanic {
    /// Runs `action`. If it panics, keeps the panic and gives a stop that Prolog cannot catch.
    fn guard<T>(&self, action: impl FnOnce() -> T) -> Result<T, Stop> {
        panic::catch_unwind(AssertUnwindSafe(action)).map_err(|payload| {
            self.0.set(self.0.take().or(Some(payload)));
            Stop::Interrupted
        })
    }

    /// Lets a kept panic go on, unless the thread is already panicking: a second would abort it.
    pub fn resume(&self) {
        if let Some(payload) = self.0.take()
            && !std::thread::panicking()
        {
            panic::resume_unwind(payload);
        }
    }
}

/// Solves `goal` by calling `function` with its arguments.
pub(super) fn call(
    cx: &mut Context,
    goal: Cell,
    function: &mut impl FnMut(&[Term]) -> Result<Vec<Vec<Term>>, Term>,
    panic: &CaughtPanic,
) -> Result<bool, Error> {
    let stored = cx.heap.store(goal)?.term;
    let given = read_term(&stored.record, stored.root, &cx.heap.atoms)
        .ok_or(Error::Type("acyclic_term", goal))?;
    let (name, arguments): (&str, &[Term]) = match given.value() {
        Value::Compound(name, arguments) => (name, arguments),
        _ => (given.as_atom().unwrap_or_default(), &[]),
    };
    let solutions = panic
        .guard(|| function(arguments))?
        .and_then(|solutions| check_lengths(solutions, name, arguments.len()))
        .map_err(|ball| put(&mut cx.heap, &ball).map_or_else(|refusal| refusal, Error::Ball))?;
    // A solution may hold variables of `given`, which is only a copy of the goal. So each solution
    // goes to the heap as `Given-Solution`, and unifying that with `Goal-Goal` ties them together.
    let pairs = solutions
        .into_iter()
        .map(|solution| Term::compound("-", [given.clone(), Term::compound(name, solution)]));
    let answers = pairs.map(|pair| put(&mut cx.heap, &pair));
    let answers = answers.collect::<Result<Vec<Cell>, Error>>()?;
    let template = cx.heap.compound(Atom::MINUS, &[goal, goal])?;
    cx.solutions(template, &answers)
}

/// Gives the solutions back if each has a term for each argument, and else the ball to throw.
fn check_lengths(
    solutions: Vec<Vec<Term>>,
    name: &str,
    arity: usize,
) -> Result<Vec<Vec<Term>>, Term> {
    let Some(wrong) = solutions.iter().find(|solution| solution.len() != arity) else {
        return Ok(solutions);
    };
    let arity = Term::integer(arity as i64);
    let expected = Term::compound("list_of_length", [arity.clone()]);
    let formal = Term::compound("domain_error", [expected, Term::list(wrong.clone())]);
    let predicate = Term::compound("/", [Term::atom(name), arity]);
    let words = Term::atom("a solution of a registered function needs one term for each argument");
    let context = Term::compound("context", [predicate, words]);
    Err(Term::compound("error", [formal, context]))
}

/// Copies a term to the heap.
fn put(heap: &mut Heap, term: &Term) -> Result<Cell, Error> {
    let mut record = Record::default();
    let root = add_term(term, &mut record, &mut heap.atoms, &mut renaming());
    Ok(heap.instantiate(&record)?.cell(root))
}
