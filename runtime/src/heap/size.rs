//! Measures a term as SWI-Prolog does, since programs written for it print and compare the figure.

use aipsim::{Cell, Number, Terms, View};
use dashu_base::{BitTest, UnsignedAbs};

use super::Heap;
use super::walk::AddressSet;
use crate::error::Error;

/// The most bits of an integer that needs no words of its own.
const TAGGED_BITS: u32 = 56;

/// A number in words of its own has a guard at each end, and a large integer also has its length.
fn number_words(number: &Number) -> usize {
    match number {
        Number::Integer(small) if small.unsigned_abs() >> TAGGED_BITS == 0 => 0,
        Number::Integer(_) | Number::Float(_) => 3,
        Number::Big(big) => 3 + big.unsigned_abs().bit_len().div_ceil(64),
    }
}

impl Heap {
    /// A word for the name and each argument of every compound, however often that is shared.
    pub(crate) fn term_size(&mut self, term: Cell) -> Result<usize, Error> {
        let (mut seen, mut pending, mut words) = (AddressSet::default(), vec![term], 0);
        while let Some(term) = pending.pop().map(|term| self.deref(term)) {
            match self.view(term) {
                View::Compound(_) if seen.insert(term) => {
                    let arguments = self.arguments(term);
                    words += 1 + arguments.len();
                    pending.try_reserve(arguments.len())?;
                    pending.extend(arguments.iter().rev());
                }
                View::Number(number) => words += number_words(&number),
                View::String => words += 2 + self.boxed(term).len(),
                View::Compound(_) | View::Atom(_) | View::Variable(_) => {}
            }
        }
        self.charge(words);
        Ok(words)
    }
}
