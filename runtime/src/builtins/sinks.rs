//! Terms such as `atom(A)` and `codes(Codes, Tail)`, which receive text in place of a stream.

use aipsim::{Cell, Terms};

use crate::error::Outcome;
use crate::heap::Heap;
use crate::heap::Spelling;

/// What is to be unified with a text.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Atom(Cell),
    String(Cell),
    /// A list and its tail.
    List(Spelling, [Cell; 2]),
}

pub(super) fn text_sink(heap: &Heap, term: Cell) -> Option<Sink> {
    let name = heap.text(heap.functor(term)?.name());
    let ends = match *heap.arguments(term) {
        [only] if name == "atom" => return Some(Sink::Atom(only)),
        [only] if name == "string" => return Some(Sink::String(only)),
        [list] => [list, Cell::NIL],
        [list, tail] => [list, tail],
        _ => return None,
    };
    match name {
        "codes" => Some(Sink::List(Spelling::Codes, ends)),
        "chars" => Some(Sink::List(Spelling::Chars, ends)),
        _ => None,
    }
}

pub(super) fn fill_sink(heap: &mut Heap, sink: Sink, text: &str) -> Outcome {
    let (target, value) = match sink {
        Sink::Atom(target) => (target, heap.long_atom(text)?),
        Sink::String(target) => (target, heap.new_string(text)?),
        Sink::List(spelling, [target, tail]) => (target, heap.spell_before(text, spelling, tail)?),
    };
    Ok(heap.unify(target, value))
}
