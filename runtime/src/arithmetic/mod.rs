//! Evaluates arithmetic on the host: whole expressions, and what the AIP's ALU leaves over.

mod alu;
mod evaluables;
mod floats;
mod in_place;
mod integers;
mod magnitudes;
mod random;

use aipsim::{CELL_BYTES, Cell, Functor, Number, Tag, Terms};
use rustc_hash::FxHashMap;

use crate::error::Error;
use crate::heap::Heap;
pub(crate) use alu::{apply_binary, finish_binary, finish_briefly, finish_unary};
use evaluables::{Evaluable, OnOne, OnTwo};
use random::Generator;

type Value = Result<Number, Error>;

/// An expression with this many operations is checked for a cycle.
const STEPS_BEFORE_CYCLE_CHECK: usize = 1 << 12;

/// What evaluation keeps from one call to the next.
#[derive(Default)]
pub(crate) struct Evaluator {
    /// The evaluable functors met so far. Their names are pinned.
    known: FxHashMap<Functor, Evaluable>,
    /// Empty between calls: only its storage is kept.
    waiting: Vec<(Cell, Waiting)>,
    pub random: Generator,
}

/// An operation that waits for the value of an operand.
enum Waiting {
    Only(OnOne),
    Random,
    /// The right operand is still to be evaluated.
    Left(OnTwo, Cell),
    Right(OnTwo, Number),
    /// The operands of `powm/3` that have been evaluated.
    ModularPower(Vec<Number>),
}

/// Whether a name and an arity are those of an evaluable functor.
pub(crate) fn is_evaluable(name: &str, arity: usize) -> bool {
    evaluables::find(name, arity).is_some()
}

impl Evaluator {
    /// The value of an expression. A functor is looked up before its arguments are evaluated, and
    /// those go from left to right.
    #[inline]
    pub(crate) fn evaluate(&mut self, heap: &mut Heap, expression: Cell) -> Value {
        if let Some(number) = heap.number(expression) {
            return Ok(number);
        }
        let mut waiting = std::mem::take(&mut self.waiting);
        let value = self.evaluate_with(heap, expression, &mut waiting);
        waiting.clear();
        waiting.shrink_to(STEPS_BEFORE_CYCLE_CHECK);
        self.waiting = waiting;
        value
    }

    fn evaluate_with(
        &mut self,
        heap: &mut Heap,
        expression: Cell,
        waiting: &mut Vec<(Cell, Waiting)>,
    ) -> Value {
        // More steps than the heap has cells prove that subexpressions are shared. From then on
        // their values are remembered, or the time could be exponential.
        let steps_before_memo = heap.term_cells() + STEPS_BEFORE_CYCLE_CHECK;
        let mut values = FxHashMap::<Cell, Number>::default();
        let (mut term, mut steps) = (heap.deref(expression), 0);
        loop {
            let mut value = loop {
                if let Some(number) = heap.number(term) {
                    break number;
                }
                if let Some(string) = heap.string(term) {
                    let only = string
                        .text
                        .chars()
                        .next()
                        .filter(|_| string.characters == 1);
                    break Number::Integer(only.ok_or(Error::Type("character", term))? as i64);
                }
                term = heap.without_empty_brackets(term);
                steps += 1;
                heap.charge(2);
                if steps == STEPS_BEFORE_CYCLE_CHECK && !heap.is_acyclic(expression) {
                    return Err(Error::Type("acyclic_term", expression));
                }
                if let Some(value) = values.get(&term) {
                    break value.clone();
                }
                let operation = match self.evaluable(heap, term)? {
                    Evaluable::Constant(value) => break value(&mut self.random),
                    Evaluable::Code(character) => break Number::Integer(character as i64),
                    Evaluable::Unary(operation) => Waiting::Only(operation),
                    Evaluable::Random => Waiting::Random,
                    Evaluable::ModularPower => Waiting::ModularPower(Vec::new()),
                    Evaluable::Binary(operation) => {
                        Waiting::Left(operation, heap.argument(term, 1))
                    }
                };
                waiting.try_reserve(1).map_err(|_| Error::MEMORY)?;
                waiting.push((term, operation));
                term = heap.argument(term, 0);
            };
            term = loop {
                let Some((parent, operation)) = waiting.pop() else {
                    return Ok(value);
                };
                value = match operation {
                    Waiting::Only(operation) => operation.apply(heap, value)?,
                    Waiting::Random => random::below(&mut self.random, heap, value)?,
                    Waiting::ModularPower(mut operands) => {
                        operands.push(value);
                        match operands.try_into() {
                            Ok(all) => integers::modular_power(heap, all)?,
                            Err(some) => {
                                let next = heap.argument(parent, some.len());
                                waiting.push((parent, Waiting::ModularPower(some)));
                                break next;
                            }
                        }
                    }
                    Waiting::Right(operation, left) => operation.apply(heap, left, value)?,
                    Waiting::Left(operation, right) => match right.as_integer() {
                        Some(right) => operation.apply(heap, value, Number::Integer(right))?,
                        None => {
                            waiting.push((parent, Waiting::Right(operation, value)));
                            break right;
                        }
                    },
                };
                if steps > steps_before_memo {
                    heap.check_room((values.len() + 1) * value.box_cells() * CELL_BYTES)?;
                    values.insert(parent, value.clone());
                }
            };
        }
    }

    /// What the top of a dereferenced term, which is not a number, stands for.
    #[inline]
    fn evaluable(&mut self, heap: &mut Heap, term: Cell) -> Result<Evaluable, Error> {
        if term.is(Tag::List) && heap.argument(term, 1) == Cell::NIL {
            // As in `X is "a"`. SWI-Prolog takes a character too.
            let character = heap
                .argument(term, 0)
                .as_atom()
                .and_then(|it| heap.atoms.character(it));
            if let Some(character) = character.filter(|_| heap.is_swi()) {
                return Ok(Evaluable::Code(character));
            }
            return Ok(Evaluable::Unary(OnOne::Other(|_, value| Ok(value))));
        }
        let functor = heap.functor(term).ok_or(Error::Instantiation)?;
        if let Some(&evaluable) = self.known.get(&functor) {
            return Ok(evaluable);
        }
        let Some(evaluable) = evaluables::find(heap.text(functor.name()), functor.arity()) else {
            return Err(Error::Type("evaluable", heap.indicator(functor)?));
        };
        heap.atoms.pin(functor.name());
        self.known.insert(functor, evaluable);
        Ok(evaluable)
    }
}
