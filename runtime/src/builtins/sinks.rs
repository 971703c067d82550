//! Terms such as `atom(A)` and `codes(Codes, Tail)`, which receive text in place of a stream.

use aipsim::Cell;

use crate::term::Spelling;
use crate::{Machine, Outcome};

/// What is to be unified with a text.
#[derive(Clone, Copy)]
pub(super) enum Sink {
    Atom(Cell),
    /// A list and its tail.
    List(Spelling, [Cell; 2]),
}

impl Machine {
    /// There are no strings, so `string(S)` receives an atom.
    pub(super) fn text_sink(&self, term: Cell) -> Option<Sink> {
        let single = |name| self.parts_named(term, name).map(|[part]| part);
        let list = |name, spelling| {
            let closed = single(name).map(|list| [list, Cell::NIL]);
            Some(Sink::List(
                spelling,
                closed.or_else(|| self.parts_named(term, name))?,
            ))
        };
        let atom = single("atom").or_else(|| single("string")).map(Sink::Atom);
        atom.or_else(|| list("codes", Spelling::Codes))
            .or_else(|| list("chars", Spelling::Chars))
    }

    pub(super) fn fill_sink(&mut self, sink: Sink, text: &str) -> Outcome {
        let (target, value) = match sink {
            Sink::Atom(target) => (target, self.long_atom(text)?),
            Sink::List(spelling, [target, tail]) => {
                (target, self.spell_before(text, spelling, tail)?)
            }
        };
        Ok(self.unify(target, value))
    }
}
