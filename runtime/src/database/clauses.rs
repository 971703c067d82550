//! The clauses of one predicate, with the logical update view and indexes that are built on demand.
//!
//! A clause has the generations of its birth and its death, and a call sees those that were alive
//! when it began. An erased clause stays linked until no open call can reach it.

use aipsim::{Address, Atom, Cell};

use super::clause::{Clause, Form, Tops};
use super::index::{self, Chains, IndexId, Indexes, NONE, Route, SAMPLE_ROWS, Shape};
use crate::heap::Heap;

/// A clause of a predicate, until it is reclaimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClauseId(u32);

impl ClauseId {
    pub(super) fn place(self) -> u32 {
        self.0
    }
}

const ALIVE: u64 = u64::MAX;
/// With fewer clauses than this, a scan is faster than keeping up an index.
const MIN_INDEXED: usize = 16;
/// With fewer than this, it is faster to try a head than to look inside its arguments first.
const MIN_COMPARED: usize = 8;
/// Choosing the shape of an index takes about as long as passing over so many clauses.
const DESIGN_MISSES: usize = 64;
/// A head that fails to unify takes about as long as passing over so many clauses.
const FAILED_HEAD_MISSES: usize = 8;

/// Where a call stands. It follows both chains of a route at once, and has for each the next clause
/// to try, or none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    route: Route,
    generation: u64,
}

impl Cursor {
    pub const CELLS: usize = 4;

    #[inline(always)]
    pub fn has_more(&self) -> bool {
        self.route.keyed != NONE || self.route.unkeyed != NONE
    }

    #[inline(always)]
    pub fn numbers(&self) -> [i64; Cursor::CELLS] {
        let Route {
            index,
            keyed,
            unkeyed,
        } = self.route;
        let generation = self.generation as i64;
        [index.0.into(), keyed.into(), unkeyed.into(), generation]
    }

    #[inline(always)]
    pub fn from_cells(cells: &[Cell]) -> Cursor {
        let number = |position: usize| cells[position].as_integer().unwrap_or(0);
        Cursor {
            route: Route {
                index: IndexId(number(0) as u32),
                keyed: number(1) as u32,
                unkeyed: number(2) as u32,
            },
            generation: number(3) as u64,
        }
    }
}

/// One step of a call along its chains. The call's arguments are in the registers.
struct Walk<'a> {
    slots: &'a [Clause],
    chains: &'a mut Chains,
    heap: &'a Heap,
    tops: &'a Tops,
    compares_insides: bool,
    generation: u64,
    /// Whether no clause has been added or erased since the call began.
    is_up_to_date: bool,
    /// How many clauses it has passed that do not match, and how many that are erased.
    misses: usize,
    erased: usize,
}

impl Walk<'_> {
    /// The first clause from `id` on along its chain that the call sees and that may match.
    #[inline(always)]
    fn settle(&mut self, mut id: u32) -> u32 {
        // Clauses added at the end since the call began are all behind those that it sees.
        while let Some(clause) = self.slots.get(id as usize)
            && clause.birth() <= self.generation
        {
            if clause.death <= self.generation {
                id = self.pass_erased(id);
            } else if clause.has_tops(self.tops)
                && (!self.compares_insides || clause.has_insides(self.tops, self.heap))
            {
                return id;
            } else {
                self.misses += 1;
            }
            id = self.chains.links[id as usize].next;
        }
        NONE
    }

    /// The last of the erased clauses from `first` on that a call may pass in one step.
    ///
    /// Older calls can keep a long run of them linked. A call that is up to date sees none of the
    /// run, and notes where the run ends, so that the next call passes it at once.
    #[inline(always)]
    fn pass_erased(&mut self, first: u32) -> u32 {
        self.erased += 1;
        if !self.is_up_to_date {
            return first;
        }
        let links = &mut self.chains.links;
        let mut last = links[first as usize].shortcut;
        while let Some(next) = self.slots.get(links[last as usize].next as usize)
            && next.death != ALIVE
        {
            last = links[links[last as usize].next as usize].shortcut;
            self.erased += 1;
        }
        links[first as usize].shortcut = last;
        last
    }

    /// Takes the earlier clause of the two chains, and looks ahead along its chain.
    #[inline(always)]
    fn take(&mut self, route: &mut Route) -> Option<ClauseId> {
        let is_keyed = route.keyed != NONE
            && order(self.slots, route.keyed) < order(self.slots, route.unkeyed);
        let id = if is_keyed { route.keyed } else { route.unkeyed };
        let next = self.settle(self.chains.links.get(id as usize)?.next);
        if is_keyed {
            route.keyed = next;
        } else {
            route.unkeyed = next;
        }
        Some(ClauseId(id))
    }
}

#[inline(always)]
fn order(slots: &[Clause], id: u32) -> i64 {
    slots.get(id as usize).map_or(i64::MAX, |it| it.order)
}

#[derive(Debug, Default)]
pub(crate) struct Clauses {
    slots: Vec<Clause>,
    free: Vec<u32>,
    indexes: Indexes,
    generation: u64,
    alive: u32,
    /// How many of those have a body.
    rules: u32,
    /// The cells of their records.
    cells: usize,
    erased: Vec<u32>,
    /// No choice point older than this one has a cursor here.
    pub oldest_cursor: Address,
    /// Erasures, and steps over erased clauses, since the last reclaiming.
    waste: usize,
    /// The work that the last reclaiming spent on clauses that it could not free. The next one
    /// waits until `waste` is greater, so that reclaiming takes amortised constant time.
    patience: usize,
    /// The clauses that calls have passed over in vain since an index was last considered.
    misses: usize,
    /// How many times in a row no index could be built. Each doubles the wait for the next try.
    fruitless_designs: u32,
}

impl Clauses {
    pub fn len(&self) -> usize {
        self.alive as usize
    }

    pub fn rules(&self) -> usize {
        self.rules as usize
    }

    /// The size of the clauses that are alive.
    pub fn cells(&self) -> usize {
        self.cells
    }

    #[inline(always)]
    pub fn get(&self, id: ClauseId) -> &Clause {
        &self.slots[id.0 as usize]
    }

    /// The clauses that are alive, in order.
    pub fn iter(&self) -> impl Iterator<Item = (ClauseId, &Clause)> {
        let all = &self.indexes.all;
        let linked = all.from(all.unkeyed.first);
        let linked = linked.map(|id| (ClauseId(id), &self.slots[id as usize]));
        linked.filter(|(_, clause)| clause.death == ALIVE)
    }

    /// The clause at a place, if it was born in that generation and is alive.
    pub(super) fn living(&self, place: u32, birth: u64) -> Option<ClauseId> {
        let clause = self.slots.get(place as usize)?;
        (clause.birth() == birth && clause.death == ALIVE).then_some(ClauseId(place))
    }

    /// The clauses that are alive, from the last to the first.
    fn backwards(&self) -> impl Iterator<Item = ClauseId> {
        let all = &self.indexes.all;
        let ids = all.backwards(all.unkeyed).map(ClauseId);
        ids.filter(|&id| self.get(id).death == ALIVE)
    }

    /// The last clause, if it has this form.
    pub(super) fn last_of(&self, form: Form) -> Option<ClauseId> {
        self.backwards()
            .next()
            .filter(|&id| self.get(id).form == form)
    }

    /// The first or the last of the clauses that the program has given.
    pub fn outermost(&self, at_end: bool) -> Option<ClauseId> {
        match at_end {
            true => self
                .backwards()
                .find(|&id| self.get(id).form != Form::NoMatch),
            false => self.iter().next().map(|(id, _)| id),
        }
    }

    /// Every clause that has not been reclaimed.
    pub fn stored(&self) -> &[Clause] {
        &self.slots
    }

    /// How many clauses have ever been added or erased.
    pub fn changes(&self) -> u64 {
        self.generation
    }

    /// Whether calls have needed an index on anything but the top of the first argument.
    pub fn has_special_index(&self) -> bool {
        let mut places = self.indexes.shapes().flat_map(|(_, shape)| &shape.0);
        places.any(|it| it.argument > 0 || it.extent > 1 || !it.path.is_empty())
    }

    /// What one more clause takes in the indexes.
    #[inline]
    pub fn index_bytes_per_clause(&self) -> usize {
        self.indexes.count() * index::BYTES_PER_ROW
    }

    /// Adds a clause. Gives the bytes of the indexes that have been dropped for lack of use.
    #[inline]
    pub fn add(&mut self, mut clause: Clause, at_end: bool) -> usize {
        self.generation += 1;
        let birth = self.generation as i64;
        (clause.order, clause.death) = (if at_end { birth } else { -birth }, ALIVE);
        self.alive += 1;
        self.rules += u32::from(clause.body != Atom::TRUE.into());
        self.cells += clause.record.cells.len();
        let id = self.free.pop().unwrap_or(self.slots.len() as u32);
        let bytes_before = self.index_bytes_per_clause();
        (self.indexes).insert(id, &clause.record, clause.arguments(), at_end);
        match self.slots.get_mut(id as usize) {
            Some(slot) => *slot = clause,
            None => {
                // Most predicates have few clauses, and a vector would start with room for four.
                if id < 4 {
                    self.slots.reserve_exact(1);
                }
                self.slots.push(clause);
            }
        }
        (bytes_before - self.index_bytes_per_clause()) * self.indexes.rows()
    }

    /// Hides a clause from calls that begin from now on. Tells whether it was alive.
    #[inline]
    pub fn erase(&mut self, id: ClauseId) -> bool {
        let clause = &mut self.slots[id.0 as usize];
        let was_alive = clause.death == ALIVE;
        if was_alive {
            self.generation += 1;
            clause.death = self.generation;
            self.alive -= 1;
            self.rules -= u32::from(clause.body != Atom::TRUE.into());
            self.cells -= clause.record.cells.len();
            self.waste += 1;
            self.erased.push(id.0);
        }
        was_alive
    }

    /// Begins a call whose arguments are in the registers, and gives its first clause.
    #[inline(always)]
    pub fn start(&mut self, heap: &mut Heap, arity: usize) -> (Option<ClauseId>, Cursor) {
        let mut cursor = Cursor {
            route: self.indexes.route(heap, heap.memory.registers()),
            generation: self.generation,
        };
        if !cursor.has_more() {
            return (None, cursor);
        }
        let clause = self.step(heap, arity, &mut cursor, true);
        (clause, cursor)
    }

    /// Gives the next clause to try, and looks ahead, so that the last one leaves no choice point.
    #[inline(always)]
    pub fn advance(&mut self, heap: &mut Heap, arity: usize, at: &mut Cursor) -> Option<ClauseId> {
        if self.indexes.chains(at.route.index).is_none() {
            // The index has been dropped. The chain of all clauses has those that are left, too.
            let firsts = [at.route.keyed, at.route.unkeyed].into_iter();
            at.route = Route {
                index: IndexId::default(),
                keyed: NONE,
                unkeyed: (firsts.min_by_key(|&id| order(&self.slots, id))).unwrap_or(NONE),
            };
        }
        self.step(heap, arity, at, false)
    }

    #[inline(always)]
    fn step(
        &mut self,
        heap: &mut Heap,
        arity: usize,
        cursor: &mut Cursor,
        is_first: bool,
    ) -> Option<ClauseId> {
        let (mut tops, rows) = (Tops::NONE, self.indexes.rows());
        tops.read(heap, arity);
        let route = &mut cursor.route;
        let mut walk = Walk {
            slots: &self.slots,
            chains: self.indexes.chains(route.index)?,
            heap,
            tops: &tops,
            compares_insides: rows >= MIN_COMPARED && tops.has_compound,
            generation: cursor.generation,
            is_up_to_date: cursor.generation == self.generation,
            misses: 0,
            erased: 0,
        };
        if is_first {
            (route.keyed, route.unkeyed) = (walk.settle(route.keyed), walk.settle(route.unkeyed));
        }
        let (clause, misses) = (walk.take(route), walk.misses);
        self.waste += walk.erased;
        if rows >= MIN_INDEXED {
            heap.charge(misses / 4);
            // One miss between two answers is no more than an index would cost.
            self.misses += misses.saturating_sub(1);
            if self.misses > (2 * rows + DESIGN_MISSES) << self.fruitless_designs {
                self.consider_index(heap, arity, route.index);
            }
        }
        clause
    }

    /// Notes that a head has failed to unify, though it passed the quick test.
    #[inline]
    pub fn note_failed_head(&mut self) {
        self.misses += FAILED_HEAD_MISSES;
    }

    /// Builds an index for calls like the present one, which follows another, if that helps and fits.
    #[cold]
    fn consider_index(&mut self, heap: &mut Heap, arity: usize, followed: IndexId) {
        let (rows, count) = (self.indexes.rows(), self.indexes.count());
        let bytes = rows * index::BYTES_PER_ROW;
        self.misses = 0;
        let shape = self.design(heap, arity, followed);
        let Some(shape) = shape.filter(|_| heap.claim_spare(bytes)) else {
            self.fruitless_designs = (self.fruitless_designs + 1).min(6);
            return;
        };
        self.fruitless_designs = 0;
        heap.charge(rows * shape.0.len());
        self.indexes.build(shape, |id| {
            let clause = &self.slots[id as usize];
            (&clause.record, clause.arguments())
        });
        heap.shrink_outside((count + 1 - self.indexes.count()) * bytes);
    }

    fn design(&mut self, heap: &Heap, arity: usize, followed: IndexId) -> Option<Shape> {
        let arguments = &heap.memory.registers()[..arity];
        let known = self.indexes.shapes().find(|it| it.0 == followed);
        let known = known.map(|it| it.1.clone()).unwrap_or_default();
        let key = known.key(heap, arguments)?;
        let chains = self.indexes.chains(followed)?;
        let (keyed, unkeyed) = (chains.keyed(key), chains.unkeyed);
        let met = chains.from(keyed.first).chain(chains.from(unkeyed.first));
        let mut met = met.map(|id| &self.slots[id as usize]);
        // Calls that want one answer meet only the first clauses, so those are half of the sample.
        let mut sample = Vec::from_iter(met.by_ref().take(SAMPLE_ROWS / 2));
        let stride = 1 + (keyed.length + unkeyed.length) as usize / (SAMPLE_ROWS / 2);
        sample.extend(met.step_by(stride).take(SAMPLE_ROWS / 2));
        let largest = sample.iter().map(|it| it.record.cells.len()).max()?;
        let sample = Vec::from_iter(sample.iter().map(|it| (&it.record, it.arguments())));
        let shape = index::shape_for(heap, arguments, &sample, largest)?;
        // If these places have an index already, neither it nor the one that was followed will do.
        let both = shape.clone().union(&known);
        let is_new = |shape: &Shape| self.indexes.shapes().all(|it| it.1 != shape);
        [shape, both].into_iter().find(is_new)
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
        let (mut oldest, mut newest, mut first) = (ALIVE, 0, i64::MAX);
        for (_, Cursor { route, generation }) in cursors {
            (oldest, newest) = (oldest.min(*generation), newest.max(*generation));
            first = first.min(order(&self.slots, route.keyed));
            first = first.min(order(&self.slots, route.unkeyed));
        }
        let (mut bytes, index_bytes) = (0, self.index_bytes_per_clause());
        self.erased.retain(|&id| {
            let clause = &mut self.slots[id as usize];
            let reachable =
                clause.birth() <= newest && clause.death > oldest && clause.order >= first;
            if reachable {
                // The clause that a shortcut leads to may be freed.
                self.indexes.reset_shortcut(id);
            } else {
                self.indexes.remove(id, &clause.record, clause.arguments());
                bytes += std::mem::take(clause).bytes() + index_bytes;
                self.free.push(id);
            }
            reachable
        });
        self.oldest_cursor = cursors.last().map_or(Address(0), |(choice, _)| *choice);
        (self.waste, self.patience) = (0, 2 * self.erased.len() + searched / 4);
        if self.free.len() == self.slots.len() && self.slots.len() > 1024 && cursors.is_empty() {
            *self = Clauses {
                generation: self.generation,
                ..Clauses::default()
            };
        }
        bytes
    }
}
