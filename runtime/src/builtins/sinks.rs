//! Terms such as `atom(A)` and `codes(Codes, Tail)`, which receive text in place of a stream.

use aipsim::Cell;

use crate::error::Outcome;
use crate::heap::Heap;
use crate::heap::Spelling;

/// What is to be unified with a text.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Atom(Cell),
    /// A list and its tail.
    List(Spelling, [Cell; 2]),
}

/// There are no strings, so `string(S)` receives an atom.
pub(super) fn text_sink(heap: &Heap, term: Cell) -> Option<Sink> {
    let single = |name| heap.parts_named(term, name).map(|[part]| part);
    let list = |name, spelling| {
        let closed = single(name).map(|list| [list, Cell::NIL]);
        Some(Sink::List(
            spelling,
            closed.or_else(|| heap.parts_named(term, name))?,
        ))
    };
    let atom = single("atom").or_else(|| single("string")).map(Sink::Atom);
    atom.or_else(|| list("codes", Spelling::Codes))
        .or_else(|| list("chars", Spelling::Chars))
}

pub(super) fn fill_sink(heap: &mut Heap, sink: Sink, text: &str) -> Outcome {
    let (target, value) = match sink {
        Sink::Atom(target) => (target, heap.long_atom(text)?),
        Sink::List(spelling, [target, tail]) => (target, heap.spell_before(text, spelling, tail)?),
    };
    Ok(heap.unify(target, value))
}
