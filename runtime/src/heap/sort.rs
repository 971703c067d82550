//! Sorts terms stably in the standard order.
//!
//! The keys are walked in step, from left to right. What each has at the place that the walk has come
//! to is abbreviated to one word, and the words are sorted. Keys that tie are alike up to that
//! place, so their walk goes on. Only short runs, and keys that stay alike for long, are compared as
//! terms.

use std::cmp::Ordering;

use aipsim::{Atom, BoxHeader, BoxKind, Cell, Functor, Tag, Terms};

use super::Heap;
use crate::error::Error;

/// How deep the walk goes into keys, and how many steps it takes.
const MAX_DEPTH: usize = 12;
const MAX_STEPS: usize = 48;
/// A run of no more entries than this is sorted by comparing terms.
const SHORT_RUN: usize = 2;
/// The bytes of a name that one word holds.
const NAME_BYTES: usize = 7;

/// The top three bits of an abbreviation, which put the kinds of term in their order.
const VARIABLE: u64 = 0;
const FLOAT: u64 = 1;
const NEGATIVE_BIG: u64 = 2;
const INTEGER: u64 = 3;
const POSITIVE_BIG: u64 = 4;
const STRING: u64 = 5;
const NAME: u64 = 6;
const COMPOUND: u64 = 7;

/// An item to sort, with the dereferenced term that it is sorted by.
#[derive(Clone, Copy)]
pub(crate) struct Keyed {
    pub key: Cell,
    pub item: Cell,
    /// While sorting, the abbreviation. Afterwards, what [`Heap::same_key`] needs.
    word: u64,
}

impl Keyed {
    pub fn new(key: Cell, item: Cell) -> Keyed {
        Keyed { key, item, word: 0 }
    }
}

/// Which way to sort, and whether to keep only the first item of each key.
#[derive(Clone, Copy)]
pub(crate) struct SortOrder {
    pub descending: bool,
    pub unique: bool,
}

impl SortOrder {
    pub const ASCENDING: SortOrder = SortOrder {
        descending: false,
        unique: false,
    };
    pub const SET: SortOrder = SortOrder {
        descending: false,
        unique: true,
    };
}

/// Where the walk stands in keys that are alike so far.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The functor at each level, and the index of the argument.
    path: [(Functor, u32); MAX_DEPTH],
    depth: usize,
    /// How many bytes of the name here are alike. A compound term comes to its name after its arity.
    name_bytes: Option<usize>,
    steps: usize,
}

/// What follows for a run of keys whose words tie.
#[derive(PartialEq)]
enum Next {
    Walk,
    Identical,
    Compare,
}

impl Place {
    /// Moves past the subterm here.
    fn past(&mut self) -> Next {
        self.name_bytes = None;
        while let Some((functor, index)) = self.path[..self.depth].last_mut() {
            *index += 1;
            if (*index as usize) < functor.arity() {
                return Next::Walk;
            }
            self.depth -= 1;
        }
        Next::Identical
    }

    /// Moves to the first argument of the subterm here, if it has any.
    fn inside(&mut self, functor: Option<Functor>) -> Next {
        let Some(functor) = functor.filter(|functor| functor.arity() > 0) else {
            return self.past();
        };
        let Some(level) = self.path.get_mut(self.depth) else {
            return Next::Compare;
        };
        *level = (functor, 0);
        (self.depth, self.name_bytes) = (self.depth + 1, None);
        Next::Walk
    }
}

/// What one sort keeps while it goes through the runs.
struct Sorter<'a> {
    heap: &'a mut Heap,
    descending: bool,
    /// How many runs have been finished.
    runs: u64,
    scratch: Vec<Keyed>,
}

impl Heap {
    pub(crate) fn sort(&mut self, entries: &mut Vec<Keyed>, order: SortOrder) -> Result<(), Error> {
        if entries.len() < 2 {
            return Ok(());
        }
        Heap::check_system(size_of_val(&entries[..]) / 2)?;
        let mut sorter = Sorter {
            heap: self,
            descending: order.descending,
            runs: 0,
            scratch: Vec::new(),
        };
        sorter.sort(entries, &Place::default(), Next::Walk);
        if order.unique {
            entries.dedup_by(|later, earlier| self.same_key(earlier, later));
        }
        Ok(())
    }

    /// Whether two entries of one sort have identical keys.
    pub(crate) fn same_key(&mut self, one: &Keyed, other: &Keyed) -> bool {
        one.word == other.word && (one.word & 1 == 1 || self.compare_keys(one, other).is_eq())
    }

    #[inline]
    fn compare_keys(&mut self, one: &Keyed, other: &Keyed) -> Ordering {
        if one.key == other.key {
            Ordering::Equal
        } else {
            self.compare(one.key, other.key)
        }
    }
}

impl Sorter<'_> {
    /// Sorts a run of keys that are alike so far. It calls itself at most `MAX_STEPS` deep.
    fn sort(&mut self, run: &mut [Keyed], place: &Place, next: Next) {
        let mut place = match next {
            Next::Identical => return self.finish(run, true),
            Next::Walk if run.len() > SHORT_RUN && place.steps < MAX_STEPS => *place,
            Next::Walk | Next::Compare => return self.compare(run),
        };
        place.steps += 1;
        // Records mostly have the same functors, so the walk tries to pass several in one step.
        let ahead = self.guess(run, place);
        let (place, are_tied) = match self.abbreviate_all(run, &ahead) {
            Some(are_tied) => (ahead, are_tied),
            None => (place, self.abbreviate_all(run, &place) == Some(true)),
        };
        if !are_tied && self.heap.is_swi() && mixes_numbers(run, self.descending) {
            return self.compare(run);
        }
        if are_tied {
            self.heap.charge(run.len());
            return self.sort_ties(run, place);
        }
        run.sort_by_key(|entry| entry.word);
        self.heap.charge(run.len() * run.len().ilog2() as usize);
        for ties in run.chunk_by_mut(|one, other| one.word == other.word) {
            if ties.len() == 1 {
                self.finish(ties, true);
            } else {
                self.sort_ties(ties, place);
            }
        }
    }

    fn sort_ties(&mut self, run: &mut [Keyed], mut place: Place) {
        let next = self.after_tie(run, &mut place);
        self.sort(run, &place, next);
    }

    /// The place inside the compound terms that a few keys of a run have alike at `place`.
    fn guess(&self, run: &[Keyed], mut place: Place) -> Place {
        let functor_at = |index: usize, place: &Place| {
            let term = self.subterm(&run[index], place)?;
            self.heap.functor(term).filter(|_| term.is_compound())
        };
        while let Some(functor) = functor_at(0, &place)
            && [run.len() / 2, run.len() - 1]
                .iter()
                .all(|&index| functor_at(index, &place) == Some(functor))
        {
            if place.inside(Some(functor)) != Next::Walk {
                break;
            }
        }
        place
    }

    /// Gives each entry its word at a place, and tells whether they all tie. Gives none if some key
    /// has other functors on the way there.
    fn abbreviate_all(&self, run: &mut [Keyed], place: &Place) -> Option<bool> {
        let flip = if self.descending { u64::MAX } else { 0 };
        let (mut all_bits, mut any_bits) = (u64::MAX, 0);
        for entry in run {
            entry.word = self.abbreviate(self.subterm(entry, place)?, place.name_bytes) ^ flip;
            (all_bits, any_bits) = (all_bits & entry.word, any_bits | entry.word);
        }
        Some(all_bits == any_bits)
    }

    /// Gives a run a number of its own, with a last bit that says if its keys are known to be identical.
    #[inline]
    fn finish(&mut self, run: &mut [Keyed], are_identical: bool) {
        self.runs += 1;
        for entry in run {
            entry.word = self.runs << 1 | u64::from(are_identical);
        }
    }

    fn compare(&mut self, run: &mut [Keyed]) {
        merge_sort(run, &mut self.scratch, &mut |one, other| {
            let found = self.heap.compare_keys(one, other);
            if self.descending {
                found.reverse()
            } else {
                found
            }
        });
        self.finish(run, false);
    }

    #[inline(always)]
    fn subterm(&self, entry: &Keyed, place: &Place) -> Option<Cell> {
        let mut term = entry.key;
        for &(functor, index) in &place.path[..place.depth] {
            let first = match term.tag() {
                Tag::Structure if self.heap.cells(term.address(), 1)[0] == functor.cell() => 1,
                Tag::List if functor == Functor::LIST => 0,
                _ => return None,
            };
            let address = term.address().plus(first + index as usize);
            term = self.heap.deref(self.heap.cells(address, 1)[0]);
        }
        Some(term)
    }

    #[inline(always)]
    fn name(&self, term: Cell) -> &[u8] {
        if let Some(string) = self.heap.string(term) {
            return string.text.as_bytes();
        }
        let name = self.heap.functor(term).map_or(Atom::NIL, |it| it.name());
        self.heap.text(name).as_bytes()
    }

    /// Moves on from a place at which the words of a run tie.
    fn after_tie(&self, run: &[Keyed], place: &mut Place) -> Next {
        let here = |entry| {
            self.subterm(entry, place)
                .expect("keys that are alike so far")
        };
        let term = here(&run[0]);
        if term.is(Tag::Boxed) && self.heap.string(term).is_none() {
            let boxed = |entry| self.heap.boxed(here(entry));
            let are_equal = run
                .iter()
                .all(|entry| boxed(entry) == self.heap.boxed(term));
            return if are_equal {
                place.past()
            } else {
                Next::Compare
            };
        }
        let seen = match place.name_bytes {
            Some(bytes) => bytes + NAME_BYTES,
            None if term.is(Tag::Atom) || term.is(Tag::Boxed) => NAME_BYTES,
            None if term.is_compound() => {
                place.name_bytes = Some(0);
                return Next::Walk;
            }
            None => return place.past(),
        };
        if seen >= self.name(term).len() {
            return place.inside(self.heap.functor(term));
        }
        place.name_bytes = Some(seen);
        Next::Walk
    }

    /// Three bits for the kind of term, and the rest for its value or the start of that.
    #[inline(always)]
    fn abbreviate(&self, term: Cell, name_bytes: Option<usize>) -> u64 {
        let (kind, value): (u64, u64) = if let Some(value) = term.as_integer() {
            (INTEGER, (value - Cell::MIN_INTEGER) as u64)
        } else if term.is(Tag::Atom) || name_bytes.is_some() {
            (NAME, name_word(&self.name(term)[name_bytes.unwrap_or(0)..]))
        } else if term.is(Tag::Boxed) {
            let cells = self.heap.boxed(term);
            match (BoxHeader(cells[0]).kind(), cells[1].0) {
                (BoxKind::Float, bits) if bits >> 63 == 1 => (FLOAT, !bits >> 3),
                (BoxKind::Float, bits) => (FLOAT, (bits | 1 << 63) >> 3),
                (BoxKind::NegativeBig, _) => (NEGATIVE_BIG, !magnitude_word(&cells[1..]) >> 3),
                (BoxKind::PositiveBig, _) => (POSITIVE_BIG, magnitude_word(&cells[1..]) >> 3),
                (BoxKind::String, _) => (STRING, name_word(self.name(term))),
            }
        } else if term.is(Tag::Ref) {
            // No item of a list is on the stack, and in the other areas older variables lie lower.
            (VARIABLE, term.0 >> 3)
        } else {
            (COMPOUND, self.heap.arguments(term).len() as u64)
        };
        kind << 61 | value
    }
}

/// Whether the words of a run stand for both floats and integers, whose order by value they do not show.
fn mixes_numbers(run: &[Keyed], descending: bool) -> bool {
    let kind = |entry: &Keyed| (if descending { !entry.word } else { entry.word }) >> 61;
    run.iter().any(|it| kind(it) == FLOAT)
        && run
            .iter()
            .any(|it| (NEGATIVE_BIG..=POSITIVE_BIG).contains(&kind(it)))
}

/// The first bytes of a name, and then its length as far as that tells whether more follow.
#[inline(always)]
fn name_word(name: &[u8]) -> u64 {
    let bytes = match name.first_chunk() {
        Some(&start) => u64::from_be_bytes(start) >> 8,
        None => {
            let word = name
                .iter()
                .fold(0, |word, &byte| word << 8 | u64::from(byte));
            word << (8 * (NAME_BYTES - name.len()))
        }
    };
    bytes << 4 | name.len().min(NAME_BYTES + 1) as u64
}

/// The length of a magnitude, and then its top bits.
fn magnitude_word(words: &[Cell]) -> u64 {
    match (words.len() as u64, words.last()) {
        (length @ ..255, Some(top)) => length << 56 | top.0 >> 8,
        _ => u64::MAX,
    }
}

/// The standard library's sort will not do here: it may panic on cyclic terms, whose order is not
/// total, and the comparisons that are charged would change with its version.
fn merge_sort(
    entries: &mut [Keyed],
    scratch: &mut Vec<Keyed>,
    compare: &mut impl FnMut(&Keyed, &Keyed) -> Ordering,
) {
    if entries.len() < 2 {
        return;
    }
    let middle = entries.len() / 2;
    merge_sort(&mut entries[..middle], scratch, compare);
    merge_sort(&mut entries[middle..], scratch, compare);
    if compare(&entries[middle - 1], &entries[middle]).is_le() {
        return;
    }
    scratch.clear();
    scratch.extend_from_slice(&entries[..middle]);
    let (mut right, mut out) = (middle, 0);
    for left in scratch.iter() {
        while right < entries.len() && compare(left, &entries[right]).is_gt() {
            entries[out] = entries[right];
            (right, out) = (right + 1, out + 1);
        }
        entries[out] = *left;
        out += 1;
    }
}
