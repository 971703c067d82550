//! The state of a text in ISO-2022-JP, where an escape sequence gives the later bytes their meaning.
//!
//! A stream is converted piece by piece, and the converters of `encoding_rs` can be neither copied
//! nor wound back. So each piece gets a new one, and the state is carried from piece to piece here.

use std::io::{self, BufRead};

const ESCAPE: u8 = 0x1b;
const ESCAPE_BYTES: usize = 3;
const TO_ASCII: [u8; ESCAPE_BYTES] = *b"\x1b(B";

/// The escape sequence that is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shift(Option<[u8; ESCAPE_BYTES]>);

impl Shift {
    /// In force at the start of a text, and for ever in every other encoding.
    pub const ASCII: Shift = Shift(Some(TO_ASCII));
    /// In force where a writer has moved into the middle of a text.
    pub const UNKNOWN: Shift = Shift(None);

    /// Takes the escape sequence off some bytes, if they start with one.
    fn split(bytes: &[u8]) -> Option<(Shift, &[u8])> {
        let (escape, rest) = bytes.split_first_chunk()?;
        let is_valid = matches!(
            escape,
            [ESCAPE, b'(', b'B' | b'J' | b'I'] | [ESCAPE, b'$', b'@' | b'B']
        );
        is_valid.then_some((Shift(Some(*escape)), rest))
    }

    /// What is in force at the end of a text.
    pub fn after(text: impl BufRead) -> io::Result<Shift> {
        let (mut shift, mut last) = (Shift::ASCII, [0; ESCAPE_BYTES]);
        for byte in text.bytes() {
            last = [last[1], last[2], byte?];
            shift = Shift::split(&last).map_or(shift, |(found, _)| found);
        }
        Ok(shift)
    }

    /// Shows `decode` each run of characters as a text of its own. So two escape sequences in a row,
    /// as where one text was appended to another, are no fault.
    pub fn for_each_run(&mut self, bytes: &[u8], mut decode: impl FnMut(&[u8])) {
        for mut run in bytes.chunk_by(|_, &next| next != ESCAPE) {
            if let Some(found) = Shift::split(run) {
                (*self, run) = found;
            }
            if !run.is_empty() {
                decode(&[&self.0.unwrap_or(TO_ASCII), run].concat());
            }
        }
    }

    /// Appends a piece that was encoded as a text of its own, and so starts and ends in ASCII.
    pub fn continue_with(&mut self, piece: &[u8], bytes: &mut Vec<u8>) {
        let mut wanted = Shift::ASCII;
        for mut run in piece.chunk_by(|_, &next| next != ESCAPE) {
            if let Some(found) = Shift::split(run) {
                (wanted, run) = found;
            }
            if !run.is_empty() && std::mem::replace(self, wanted) != wanted {
                bytes.extend(wanted.0.iter().flatten());
            }
            bytes.extend_from_slice(run);
        }
    }

    /// Returns to ASCII, as a text must at its end.
    pub fn finish(&mut self, bytes: &mut Vec<u8>) {
        if self.0.is_some_and(|escape| escape != TO_ASCII) {
            bytes.extend(TO_ASCII);
            *self = Shift::ASCII;
        }
    }
}
