//! The clauses of one predicate, with the logical update view and hash indexes built on demand.
//!
//! A clause has the generations of its birth and its death, and a call sees those that were alive
//! when it began. An erased clause stays linked until no open call can reach it.

use aipsim::{Address, CELL_BYTES, Cell, Record, Tag, Terms, switch_key};

use super::index::{Index, Keying, NONE, whole_key};
use crate::sources::Origin;

/// A clause of a predicate, until it is reclaimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(u32);

const ALIVE: u64 = u64::MAX;
/// With fewer clauses than this, a scan is faster than a hash.
const MIN_INDEXED: usize = 8;

/// A stored clause. Its body is a valid one, and `true` for a fact.
#[derive(Debug, Default)]
pub struct Clause {
    pub record: Record,
    pub head: Cell,
    pub body: Cell,
    pub origin: Option<Origin>,
    birth: u64,
    death: u64,
    /// Its place in the predicate: of two clauses, the one with the lower number comes first.
    order: i64,
}

impl Clause {
    pub(crate) fn new(record: Record, head: Cell, body: Cell, origin: Option<Origin>) -> Clause {
        Clause {
            record,
            head,
            body,
            origin,
            ..Clause::default()
        }
    }

    /// Its memory, with a share for the indexes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Clause>() + 64 + self.record.cells.len() * CELL_BYTES
    }

    #[inline(always)]
    fn may_match(&self, keys: &Keys) -> bool {
        let arguments = self.record.arguments(self.head);
        for &(argument, key) in keys.bound() {
            if switch_key(&self.record, arguments[argument]).is_some_and(|own| own != key) {
                return false;
            }
        }
        true
    }
}

/// The positions and keys of the first arguments that a call binds.
pub(crate) struct Keys {
    keys: [(usize, Cell); 6],
    count: usize,
}

impl Keys {
    #[inline(always)]
    pub fn new(arguments: impl Iterator<Item = Option<Cell>>) -> Keys {
        let mut keys = Keys {
            keys: Default::default(),
            count: 0,
        };
        for (position, key) in arguments.enumerate() {
            if let (Some(key), Some(place)) = (key, keys.keys.get_mut(keys.count)) {
                *place = (position, key);
                keys.count += 1;
            }
        }
        keys
    }

    #[inline(always)]
    fn bound(&self) -> &[(usize, Cell)] {
        &self.keys[..self.count]
    }
}

/// Where a call stands in an index. It follows two chains at once, that of its key and that of the
/// clauses with no key, and has for each the next clause to try, or none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    index: u32,
    keyed: u32,
    unkeyed: u32,
    generation: u64,
}

impl Cursor {
    pub const CELLS: usize = 4;

    #[inline(always)]
    pub fn has_more(&self) -> bool {
        self.keyed != NONE || self.unkeyed != NONE
    }

    #[inline(always)]
    pub fn cells(&self) -> [Cell; Cursor::CELLS] {
        [
            self.index.into(),
            self.keyed.into(),
            self.unkeyed.into(),
            self.generation as i64,
        ]
        .map(Cell::integer)
    }

    #[inline(always)]
    pub fn from_cells(cells: &[Cell]) -> Cursor {
        let number = |position: usize| cells[position].as_integer().unwrap_or(0);
        Cursor {
            index: number(0) as u32,
            keyed: number(1) as u32,
            unkeyed: number(2) as u32,
            generation: number(3) as u64,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Clauses {
    slots: Vec<Clause>,
    free: Vec<u32>,
    indexes: Vec<Index>,
    generation: u64,
    alive: usize,
    erased: Vec<u32>,
    /// No choice point older than this one has a cursor here.
    pub oldest_cursor: Address,
    /// Erasures, and steps over erased clauses, since the last reclaiming.
    waste: usize,
    /// The work that the last reclaiming spent on clauses that it could not free. The next one
    /// waits until `waste` is greater, so that reclaiming takes amortised constant time.
    patience: usize,
}

impl Default for Clauses {
    fn default() -> Clauses {
        Clauses {
            slots: Vec::new(),
            free: Vec::new(),
            indexes: vec![Index::new(Keying::Nothing)],
            generation: 0,
            alive: 0,
            erased: Vec::new(),
            oldest_cursor: Address(0),
            waste: 0,
            patience: 0,
        }
    }
}

impl Clauses {
    pub fn len(&self) -> usize {
        self.alive
    }

    #[inline(always)]
    pub fn get(&self, id: ClauseId) -> &Clause {
        &self.slots[id.0 as usize]
    }

    fn linked(&self) -> impl Iterator<Item = u32> {
        let all = &self.indexes[0];
        let exists = |id: u32| (id != NONE).then_some(id);
        std::iter::successors(exists(all.unkeyed.first), move |&id| {
            exists(all.links[id as usize].next)
        })
    }

    /// The clauses that are alive, in order.
    pub fn iter(&self) -> impl Iterator<Item = (ClauseId, &Clause)> {
        let all = self
            .linked()
            .map(|id| (ClauseId(id), &self.slots[id as usize]));
        all.filter(|(_, clause)| clause.death == ALIVE)
    }

    /// Every clause that has not been reclaimed.
    pub fn stored(&self) -> &[Clause] {
        &self.slots
    }

    /// How many clauses have ever been added or erased.
    pub fn changes(&self) -> u64 {
        self.generation
    }

    pub fn add(&mut self, mut clause: Clause, at_end: bool) {
        self.generation += 1;
        let order = if at_end {
            self.generation as i64
        } else {
            -(self.generation as i64)
        };
        (clause.birth, clause.death, clause.order) = (self.generation, ALIVE, order);
        let id = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Clause::default());
            self.slots.len() as u32 - 1
        });
        self.indexes
            .iter_mut()
            .for_each(|index| index.insert(id, &clause, at_end));
        self.slots[id as usize] = clause;
        self.alive += 1;
    }

    /// Hides a clause from calls that begin from now on.
    pub fn erase(&mut self, id: ClauseId) {
        let clause = &mut self.slots[id.0 as usize];
        if clause.death == ALIVE {
            self.generation += 1;
            clause.death = self.generation;
            self.alive -= 1;
            self.waste += 1;
            self.erased.push(id.0);
        }
    }

    /// Begins a call, on the index that leaves it the fewest clauses. The whole of a compound
    /// argument is hashed only if the tops of the arguments leave many.
    #[inline]
    pub fn start(&mut self, keys: &Keys, terms: &impl Terms, arguments: &[Cell]) -> Cursor {
        let all = self.indexes[0].unkeyed;
        let mut cursor = Cursor {
            index: 0,
            keyed: NONE,
            unkeyed: all.first,
            generation: self.generation,
        };
        let mut fewest = all.length as usize;
        if fewest >= MIN_INDEXED {
            let tops = keys
                .bound()
                .iter()
                .map(|&(argument, key)| (Keying::Top(argument), key));
            let compounds = keys.bound().iter().filter(|(_, key)| key.is(Tag::Functor));
            let wholes = compounds.filter_map(|&(argument, _)| {
                Some((
                    Keying::Whole(argument),
                    whole_key(terms, arguments[argument])?,
                ))
            });
            for (keying, key) in tops.chain(wholes) {
                let position = self.index_by(keying);
                let (keyed, unkeyed) = (
                    self.indexes[position].chain(key),
                    self.indexes[position].unkeyed,
                );
                let candidates = (keyed.length + unkeyed.length) as usize;
                if candidates < fewest {
                    fewest = candidates;
                    (cursor.index, cursor.keyed, cursor.unkeyed) =
                        (position as u32, keyed.first, unkeyed.first);
                }
                if fewest < MIN_INDEXED {
                    break;
                }
            }
        }
        cursor.keyed = self.settle(&cursor, cursor.keyed, keys);
        cursor.unkeyed = self.settle(&cursor, cursor.unkeyed, keys);
        cursor
    }

    #[inline]
    fn index_by(&mut self, keying: Keying) -> usize {
        self.indexes
            .iter()
            .position(|index| index.keying == keying)
            .unwrap_or_else(|| {
                let mut index = Index::new(keying);
                self.linked()
                    .for_each(|id| index.insert(id, &self.slots[id as usize], true));
                self.indexes.push(index);
                self.indexes.len() - 1
            })
    }

    /// The first clause from `id` on along its chain that the call sees and that may match.
    #[inline(always)]
    fn settle(&mut self, cursor: &Cursor, mut id: u32, keys: &Keys) -> u32 {
        // Clauses added at the end since the call began are all behind those that it sees.
        while let Some(clause) = self
            .slots
            .get(id as usize)
            .filter(|clause| clause.birth <= cursor.generation)
        {
            if clause.death <= cursor.generation {
                id = self.pass_erased(cursor, id);
            } else if clause.may_match(keys) {
                return id;
            }
            id = self.indexes[cursor.index as usize].links[id as usize].next;
        }
        NONE
    }

    /// The last of the erased clauses from `first` on that a call may pass in one step.
    ///
    /// Older calls can keep a long run of them linked. A call that is up to date sees none of the
    /// run, and notes where the run ends, so that the next call passes it at once.
    #[cold]
    fn pass_erased(&mut self, cursor: &Cursor, first: u32) -> u32 {
        self.waste += 1;
        if cursor.generation != self.generation {
            return first;
        }
        let links = &mut self.indexes[cursor.index as usize].links;
        let mut last = links[first as usize].shortcut;
        while self
            .slots
            .get(links[last as usize].next as usize)
            .is_some_and(|next| next.death != ALIVE)
        {
            last = links[links[last as usize].next as usize].shortcut;
            self.waste += 1;
        }
        links[first as usize].shortcut = last;
        last
    }

    /// Gives the next clause to try, and looks ahead, so that the last one leaves no choice point.
    #[inline]
    pub fn advance(&mut self, cursor: &mut Cursor, keys: &Keys) -> Option<ClauseId> {
        let keyed = self.order(cursor.keyed) < self.order(cursor.unkeyed);
        let id = if keyed { cursor.keyed } else { cursor.unkeyed };
        let next = self.indexes[cursor.index as usize]
            .links
            .get(id as usize)?
            .next;
        let next = self.settle(cursor, next, keys);
        *(if keyed {
            &mut cursor.keyed
        } else {
            &mut cursor.unkeyed
        }) = next;
        Some(ClauseId(id))
    }

    #[inline(always)]
    fn order(&self, id: u32) -> i64 {
        self.slots
            .get(id as usize)
            .map_or(i64::MAX, |clause| clause.order)
    }

    #[inline(always)]
    pub fn note_cursor(&mut self, choice: Address) {
        self.oldest_cursor = self.oldest_cursor.max(choice);
    }

    #[inline(always)]
    pub fn is_worth_reclaiming(&self) -> bool {
        self.waste > self.patience
    }

    /// Frees the erased clauses that no open cursor can reach, and gives their bytes. `searched` is
    /// the number of choice points that were looked at to find the cursors.
    pub fn reclaim(&mut self, cursors: &[(Address, Cursor)], searched: usize) -> usize {
        let generations = || cursors.iter().map(|(_, cursor)| cursor.generation);
        let (oldest, newest) = (
            generations().min().unwrap_or(ALIVE),
            generations().max().unwrap_or(0),
        );
        let places = cursors
            .iter()
            .flat_map(|(_, cursor)| [cursor.keyed, cursor.unkeyed]);
        let first = places.map(|id| self.order(id)).min().unwrap_or(i64::MAX);
        let mut bytes = 0;
        self.erased.retain(|&id| {
            let clause = &mut self.slots[id as usize];
            let reachable =
                clause.birth <= newest && clause.death > oldest && clause.order >= first;
            if reachable {
                // The clause that a shortcut leads to may be freed.
                self.indexes
                    .iter_mut()
                    .for_each(|index| index.links[id as usize].shortcut = id);
            } else {
                self.indexes
                    .iter_mut()
                    .for_each(|index| index.remove(id, clause));
                bytes += std::mem::take(clause).bytes();
                self.free.push(id);
            }
            reachable
        });
        self.oldest_cursor = cursors.last().map_or(Address(0), |(choice, _)| *choice);
        (self.waste, self.patience) = (0, 2 * self.erased.len() + searched / 4);
        if self.free.len() == self.slots.len() && self.slots.len() > 1024 && cursors.is_empty() {
            *self = Clauses::default();
        }
        bytes
    }
}
