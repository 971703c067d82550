//! The host's part of `library(yall)`, and of the code that the `lift` pass writes in its place.

use aipsim::{Atom, Cell, Terms};

use crate::error::{Error, Outcome};
use crate::heap::Heap;

pub(super) fn inference(heap: &mut Heap, _: &[Cell]) -> Outcome {
    heap.memory.count_inference();
    Ok(true)
}

pub(super) fn lambda(heap: &mut Heap, arguments: &[Cell]) -> Outcome {
    let goal = apply(heap, arguments[0], arguments[1], arguments[2])?;
    Ok(goal.is_some_and(|goal| heap.unify(arguments[3], goal)))
}

/// Gives `None` if a parameter does not unify with its argument. For a faulty lambda it gives a goal
/// that raises the error, which then does not name this builtin.
fn apply(heap: &mut Heap, head: Cell, body: Cell, arguments: Cell) -> Result<Option<Cell>, Error> {
    let arguments = heap.list_argument(arguments)?;
    let lambda = heap.structure(">>", &[head, body])?;
    let copy = heap.copy_term(lambda, false, true)?;
    let (mut parameters, goal) = (heap.argument(copy, 0), heap.argument(copy, 1));
    if let Some([free, _]) = heap.parts(head, Atom::SLASH) {
        let free_copy = heap.argument(parameters, 0);
        parameters = heap.argument(parameters, 1);
        if !heap.unify(free_copy, free) {
            return Ok(None);
        }
    }
    let mut arguments = arguments.into_iter();
    while let Some([parameter, later]) = heap.parts(parameters, Atom::DOT) {
        let Some(argument) = arguments.next() else {
            let domain = heap.atoms.intern_pinned("lambda_parameters").into();
            return heap.structure("domain_error", &[domain, lambda]).map(Some);
        };
        if !heap.unify(parameter, argument) {
            return Ok(None);
        }
        parameters = heap.deref(later);
    }
    if parameters != Cell::NIL {
        let list = heap.atoms.intern_pinned("list").into();
        return heap.structure("must_be", &[list, parameters]).map(Some);
    }
    if arguments.len() == 0 {
        return Ok(Some(goal));
    }
    let call = Vec::from_iter(std::iter::once(goal).chain(arguments));
    heap.compound(Atom::CALL, &call).map(Some)
}
