//! Strings, and their layout as boxed data.
//!
//! The first raw word has the length in bytes and in characters. The text follows in UTF-8, padded
//! with zeros. Unless it is ASCII, the offset of every 64th character comes last, so that reaching a
//! character takes constant time. Equal texts have equal boxes.

use crate::digits::raw_words;
use crate::{BoxHeader, BoxKind, CELL_BYTES, Cell};

/// How many characters lie between two that have their offsets in the box.
const STRIDE: usize = 64;

/// The text of a string, where it lies.
#[derive(Clone, Copy, Debug)]
pub struct Str<'a> {
    pub text: &'a str,
    pub characters: usize,
    offsets: &'a [Cell],
}

fn offset_count(bytes: usize, characters: usize) -> usize {
    if bytes == characters {
        0
    } else {
        characters.saturating_sub(1) / STRIDE
    }
}

/// The bytes of a box's text, its number of characters, and the words after the text.
#[inline(always)]
fn parts(cells: &[Cell]) -> Option<(&[u8], usize, &[Cell])> {
    let (lengths, rest) = cells.get(1..)?.split_first()?;
    let (bytes, characters) = (lengths.0 as u32 as usize, (lengths.0 >> 32) as usize);
    let (words, offsets) = rest.split_at_checked(bytes.div_ceil(CELL_BYTES))?;
    // SAFETY: the words have at least so many bytes.
    let text = unsafe { std::slice::from_raw_parts(raw_words(words).as_ptr().cast(), bytes) };
    Some((text, characters, offsets))
}

impl<'a> Str<'a> {
    /// The length of the longest string.
    pub const MAX_BYTES: usize = u32::MAX as usize;

    /// The most cells that the box of a text of so many bytes takes.
    #[inline]
    pub const fn most_cells(bytes: usize) -> usize {
        2 + bytes.div_ceil(CELL_BYTES) + bytes / STRIDE
    }

    /// Gives `write` the cells of a text's box: the header, then the raw words.
    #[inline]
    pub fn write_box(text: &str, mut write: impl FnMut(Cell)) {
        assert!(text.len() <= Str::MAX_BYTES);
        let characters = match text.is_ascii() {
            true => text.len(),
            false => text.chars().count(),
        };
        let offsets = offset_count(text.len(), characters);
        let words = 1 + text.len().div_ceil(CELL_BYTES) + offsets;
        write(BoxHeader::new(BoxKind::String, words).0);
        write(Cell((characters as u64) << 32 | text.len() as u64));
        let (whole, rest) = text.as_bytes().as_chunks();
        for &word in whole {
            write(Cell(u64::from_ne_bytes(word)));
        }
        if !rest.is_empty() {
            let last = (rest.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte));
            write(Cell(last.to_le()));
        }
        if offsets > 0 {
            let marked = text.char_indices().step_by(STRIDE).skip(1);
            marked.for_each(|(offset, _)| write(Cell(offset as u64)));
        }
    }

    /// The box of a text.
    pub fn boxed(text: &str) -> Box<[Cell]> {
        let mut cells = Vec::new();
        Str::write_box(text, |cell| cells.push(cell));
        cells.into()
    }

    /// Whether some cells, as from a file, are the box of a text.
    pub fn is_box(cells: &[Cell]) -> bool {
        let text = parts(cells).and_then(|(bytes, ..)| std::str::from_utf8(bytes).ok());
        text.is_some_and(|text| *Str::boxed(text) == *cells)
    }

    /// Reads a box of a term or of linked code, if it holds a string.
    #[inline(always)]
    pub fn of_box(cells: &'a [Cell]) -> Option<Str<'a>> {
        match BoxHeader(cells[0]).kind() {
            BoxKind::Float | BoxKind::PositiveBig | BoxKind::NegativeBig => return None,
            BoxKind::String => {}
        }
        let (bytes, characters, offsets) = parts(cells)?;
        Some(Str {
            // SAFETY: each such box is a copy of one that `write_box` has made or `is_box` has
            // accepted. Checking again would cost the whole length at each look.
            text: unsafe { std::str::from_utf8_unchecked(bytes) },
            characters,
            offsets,
        })
    }

    /// The byte offset of the character at `index`, or of the end.
    #[inline]
    pub fn offset(&self, index: usize) -> usize {
        if self.text.len() == self.characters {
            return index;
        }
        if index >= self.characters {
            return self.text.len();
        }
        let known = (index / STRIDE).checked_sub(1);
        let start = known.map_or(0, |mark| self.offsets[mark].0 as usize);
        let found = self.text[start..].char_indices().nth(index % STRIDE);
        start + found.expect("an index within the text").0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_found_at_its_offset() {
        for length in [0, 1, 7, 8, 9, 63, 64, 65, 128, 129, 300] {
            for alphabet in ["ab\0", "aé日😀"] {
                let text = String::from_iter(alphabet.chars().cycle().take(length));
                let cells = Str::boxed(&text);
                assert!(Str::is_box(&cells) && cells.len() <= Str::most_cells(text.len()));
                let string = Str::of_box(&cells).unwrap();
                assert_eq!((string.text, string.characters), (&*text, length));
                let offsets = text.char_indices().map(|it| it.0).chain([text.len()]);
                assert!(offsets.eq((0..=length).map(|index| string.offset(index))));
            }
        }
    }

    #[test]
    fn a_damaged_box_is_no_string() {
        let cells = Str::boxed(&"é".repeat(70));
        for position in 0..cells.len() {
            let mut damaged = cells.clone();
            damaged[position].0 ^= 0x80;
            assert!(!Str::is_box(&damaged) && !Str::is_box(&cells[..position]));
        }
    }
}
