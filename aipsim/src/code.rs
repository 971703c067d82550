//! The code of one predicate, as the compiler hands it over and the decoder gives it back.

use std::hash::{BuildHasher, Hasher};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{
    Atom, BoxHeader, BoxKind, Callee, Cell, Functor, Instr, Label, Literal, Number, Table, Tag,
    Terms,
};

/// The greatest arity of a predicate.
pub const MAX_PREDICATE_ARITY: usize = 1024;

/// What the procedure table is keyed by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcedureKey {
    pub module: Atom,
    pub functor: Functor,
}

/// The cases of a switch, each under its [`switch_key`].
pub type SwitchTable = Vec<(Cell, Label)>;

/// Instructions, and the pools that their operands index. Execution starts at the first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Code {
    pub instrs: Vec<Instr>,
    pub callees: IndexSet<ProcedureKey, FxBuildHasher>,
    /// Boxed numbers and strings, each as its header and raw words.
    pub literals: IndexSet<Box<[Cell]>, FxBuildHasher>,
    pub tables: Vec<SwitchTable>,
}

impl Code {
    pub fn callee(&mut self, key: ProcedureKey) -> Callee {
        Callee {
            index: self.callees.insert_full(key).0 as u32,
            arity: key.functor.arity() as u32,
        }
    }

    /// Adds a number that does not fit in a cell.
    pub fn literal(&mut self, number: &Number) -> Literal {
        let mut cells = Vec::new();
        number.write_box(|cell| cells.push(cell));
        self.boxed_literal(&cells)
    }

    /// Adds a box, given as its header and raw words.
    pub fn boxed_literal(&mut self, cells: &[Cell]) -> Literal {
        Literal(self.literals.insert_full(cells.into()).0 as u32)
    }

    pub fn table(&mut self, cases: SwitchTable) -> Table {
        self.tables.push(cases);
        Table(self.tables.len() as u32 - 1)
    }
}

/// What indexing knows a dereferenced term by; `None` for a variable.
///
/// Terms with different keys do not unify. The key of a box is a hash, so there the reverse
/// does not hold.
#[inline(always)]
pub fn switch_key(terms: &impl Terms, term: Cell) -> Option<Cell> {
    // Tests of single bits are predicted far better than the jump table that a `match` would be.
    if !term.is_pointer() {
        Some(term)
    } else if term.is(Tag::Ref) {
        None
    } else if !term.is_compound() {
        Some(box_key(terms.boxed(term)))
    } else if term.is(Tag::List) {
        Some(Functor::LIST.cell())
    } else {
        Some(terms.cells(term.address(), 1)[0])
    }
}

/// The [`switch_key`] of a box, given as its header and raw words.
pub fn box_key(cells: &[Cell]) -> Cell {
    let hash = match cells.len() / key_words(cells) {
        1 => FxBuildHasher.hash_one(cells),
        stride => sample_hash(cells, stride),
    };
    Cell(hash & !crate::cell::TAG_MASK | Tag::Boxed as u64)
}

/// About how many words of a box its key is made from. Of a long string it is a sample, so that a loop
/// which passes one along does not pay for its whole length at each call.
#[inline]
pub(crate) fn key_words(cells: &[Cell]) -> usize {
    const SAMPLED: usize = 64;
    match cells.len() >= 2 * SAMPLED && BoxHeader(cells[0]).kind() == BoxKind::String {
        true => SAMPLED,
        false => cells.len(),
    }
}

#[cold]
fn sample_hash(cells: &[Cell], stride: usize) -> u64 {
    let mut hasher = FxBuildHasher.build_hasher();
    (cells[1..].iter().step_by(stride)).for_each(|word| hasher.write_u64(word.0));
    hasher.finish()
}
