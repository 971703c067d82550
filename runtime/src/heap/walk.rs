//! Walks over whole terms, in time linear in their cells even when they are shared or cyclic.

use aipsim::{Address, CELL_BYTES, Cell, Tag, Terms, push_sparingly};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Heap;
use crate::error::Error;

/// A set of cell addresses, as a sparse bitmap: neighbours share a word, so it stays in the cache.
#[derive(Default)]
pub(super) struct AddressSet(FxHashMap<usize, u64>);

impl AddressSet {
    /// Adds the address that a cell points to, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, pointer: Cell) -> bool {
        let index = pointer.address().0 / CELL_BYTES;
        let (word, bit) = (self.0.entry(index / 64).or_default(), 1 << (index % 64));
        let new = *word & bit == 0;
        *word |= bit;
        new
    }
}

/// The compounds that a walk has entered. The first few go unrecorded, which spares small terms
/// all allocation and costs large ones at most a second visit of those few.
#[derive(Default)]
pub(super) struct Entered {
    pub count: usize,
    set: AddressSet,
}

impl Entered {
    const UNRECORDED: usize = 64;

    /// Notes a compound, and tells whether it seems new.
    #[inline]
    pub fn enter(&mut self, compound: Cell) -> bool {
        self.count += 1;
        !self.is_recording() || self.set.insert(compound)
    }

    #[inline]
    fn is_recording(&self) -> bool {
        self.count > Entered::UNRECORDED
    }
}

/// The arguments of a compound that are still to be visited.
#[derive(Clone, Copy, Default)]
pub(super) struct Arguments {
    next: Address,
    end: Address,
}

impl Arguments {
    #[inline]
    pub fn of(heap: &Heap, compound: Cell) -> Arguments {
        let next = compound
            .address()
            .plus(usize::from(compound.is(Tag::Structure)));
        Arguments {
            next,
            end: next.plus(heap.arguments(compound).len()),
        }
    }

    /// The next argument, dereferenced.
    #[inline]
    pub fn take(&mut self, heap: &Heap) -> Option<Cell> {
        (self.next < self.end).then(|| {
            self.next = self.next.plus(1);
            heap.deref(heap.cells(self.next.minus(1), 1)[0])
        })
    }
}

/// The subterms that a walk from left to right has yet to visit.
#[derive(Default)]
struct Agenda {
    current: Arguments,
    earlier: Vec<Arguments>,
}

impl Agenda {
    #[inline]
    fn descend(&mut self, heap: &Heap, compound: Cell) {
        if self.current.next < self.current.end {
            push_sparingly(&mut self.earlier, self.current);
        }
        self.current = Arguments::of(heap, compound);
    }

    #[inline]
    fn take(&mut self, heap: &Heap) -> Option<Cell> {
        self.current.take(heap).or_else(|| {
            self.current = self.earlier.pop()?;
            self.current.take(heap)
        })
    }
}

/// Finds each variable once, over any number of terms.
#[derive(Default)]
pub(crate) struct VariableSearch {
    entered: Entered,
    seen: AddressSet,
    /// In order of first appearance.
    pub found: Vec<Cell>,
}

impl VariableSearch {
    pub fn add(&mut self, heap: &mut Heap, term: Cell) {
        heap.all_variables(term, &mut self.entered, |variable| {
            if self.seen.insert(variable) {
                push_sparingly(&mut self.found, variable);
            }
            true
        });
    }
}

impl Heap {
    /// The variables that occur just once in a term.
    pub(crate) fn singletons(&mut self, term: Cell) -> FxHashSet<Cell> {
        // A subterm is entered twice at most, which is enough to count its variables as repeated.
        let (mut visits, mut pending) = (FxHashMap::<Cell, u8>::default(), vec![term]);
        while let Some(term) = pending.pop().map(|it| self.deref(it)) {
            if term.is(Tag::Ref) || term.is_compound() {
                let count = visits.entry(term).or_default();
                if *count < 2 {
                    *count += 1;
                    pending.extend(self.arguments(term));
                }
            }
        }
        self.charge(visits.len());
        let once = visits
            .into_iter()
            .filter(|&(term, count)| count == 1 && term.is(Tag::Ref));
        once.map(|(variable, _)| variable).collect()
    }

    /// Whether `test` holds of every variable. It may be shown one several times.
    #[inline]
    fn all_variables(
        &mut self,
        term: Cell,
        entered: &mut Entered,
        mut test: impl FnMut(Cell) -> bool,
    ) -> bool {
        let (mut agenda, mut next, mut words) = (Agenda::default(), Some(self.deref(term)), 0);
        while let Some(term) = next {
            words += 1;
            if term.is(Tag::Ref) && !test(term) {
                break;
            }
            if term.is_compound() && entered.enter(term) {
                agenda.descend(self, term);
            }
            next = agenda.take(self);
        }
        self.charge(words);
        next.is_none()
    }

    pub(crate) fn is_ground(&mut self, term: Cell) -> bool {
        self.all_variables(term, &mut Entered::default(), |_| false)
    }

    /// The variables of a term, in order of first appearance.
    pub(crate) fn term_variables(&mut self, term: Cell) -> Vec<Cell> {
        let mut search = VariableSearch::default();
        search.add(self, term);
        search.found
    }

    /// Whether a term is finite. This is not charged.
    pub(crate) fn is_acyclic(&self, term: Cell) -> bool {
        self.count_compounds(term).is_some()
    }

    /// How many compounds a walk of the term meets, unless one of them lies within itself.
    pub(crate) fn count_compounds(&self, term: Cell) -> Option<usize> {
        let (mut entered, mut finished) = (Entered::default(), AddressSet::default());
        let mut path: Vec<(Cell, Arguments)> = Vec::new();
        let mut next = Some(self.deref(term));
        loop {
            match next {
                Some(term) if !term.is_compound() => {}
                Some(term) if entered.enter(term) => {
                    push_sparingly(&mut path, (term, Arguments::of(self, term)));
                }
                Some(term) if finished.insert(term) => return None,
                Some(_) => {}
                None => {
                    if let Some((compound, _)) = path.pop()
                        && entered.is_recording()
                    {
                        finished.insert(compound);
                    }
                }
            }
            match path.last_mut() {
                Some((_, run)) => next = run.take(self),
                None => return Some(entered.count),
            }
        }
    }

    /// Whether two terms are the same but for a one-to-one renaming of variables.
    pub(crate) fn are_variants(&mut self, left: Cell, right: Cell) -> Result<bool, Error> {
        let (mut lefts, mut rights) = (Agenda::default(), Agenda::default());
        let (mut forward, mut backward) = (FxHashMap::default(), FxHashMap::default());
        let (mut entered, mut entered_again) = (Entered::default(), FxHashSet::default());
        let (mut next, mut words) = (Some((self.deref(left), self.deref(right))), 0);
        while let Some((left, right)) = next {
            words += 2;
            let alike = match left.tag() {
                tag if tag != right.tag() => false,
                Tag::Ref => {
                    forward.try_reserve(1)?;
                    backward.try_reserve(1)?;
                    *forward.entry(left).or_insert(right) == right
                        && *backward.entry(right).or_insert(left) == left
                }
                Tag::Boxed => self.boxed(left) == self.boxed(right),
                Tag::Structure | Tag::List => self.functor(left) == self.functor(right),
                _ => left == right,
            };
            if !alike {
                break;
            }
            let mut is_new_pair = || {
                entered_again
                    .try_reserve(1)
                    .map(|()| entered_again.insert((left, right)))
            };
            if left.is_compound() && (entered.enter(left) || is_new_pair()?) {
                lefts.descend(self, left);
                rights.descend(self, right);
            }
            next = lefts.take(self).zip(rights.take(self));
        }
        self.charge(words);
        Ok(next.is_none())
    }
}
