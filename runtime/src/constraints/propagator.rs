//! A propagator: how it lies on the heap, and how it comes to wait for changes of its variables.

use aipsim::{Atom, Cell, Tag, Terms};
use bitflags::bitflags;

use super::variable::{COUNTDOWN, FIRST_COUNTDOWN, LINKS, Variable, WATCHED, WATCHERS};
use super::{Solver, Step, small};

/// The number of its queue, with [`QUEUED`] added while it is in there, or else [`ENTAILED`].
pub(super) const STATUS: usize = 0;
/// Its kind, with its origin above [`KIND_BITS`].
const KIND: usize = 1;
/// Where the fields that depend on its kind begin.
pub(super) const OPERANDS: usize = 2;

pub(super) const QUEUED: i64 = 4;
pub(super) const ENTAILED: i64 = 8;
/// Added to the kind of one that an answer has shown already.
const SHOWN: i64 = 1 << 8;
const KIND_BITS: u32 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Propagator(pub Cell);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Kind {
    Linear,
    Offset,
    Order,
    Plus,
    Count,
    Apart,
    Function,
    IsValue,
    IsMember,
    Connective,
    AllDifferent,
    AllDistinct,
    Cardinality,
    Element,
    Table,
    Circuit,
    /// The `all_different/1` within a `circuit/1`.
    Successors,
    Cumulative,
    InProlog,
    /// `X #\= Y + C`, which needs no propagator. Only the profile has this kind.
    Difference,
}

impl Kind {
    /// Each with its name in a profile, in the order of their codes.
    pub const ALL: [(Kind, &str); 20] = [
        (Kind::Linear, "linear"),
        (Kind::Offset, "X #= Y + C"),
        (Kind::Order, "X + C #=< Y"),
        (Kind::Plus, "X + Y #= Z"),
        (Kind::Count, "sum of truths"),
        (Kind::Apart, "no overlap"),
        (Kind::Function, "non-linear"),
        (Kind::IsValue, "reified X #= C"),
        (Kind::IsMember, "reified in"),
        (Kind::Connective, "connective"),
        (Kind::AllDifferent, "all_different"),
        (Kind::AllDistinct, "all_distinct"),
        (Kind::Cardinality, "global_cardinality"),
        (Kind::Element, "element"),
        (Kind::Table, "tuples_in"),
        (Kind::Circuit, "circuit"),
        (Kind::Successors, "all_distinct of a circuit"),
        (Kind::Cumulative, "cumulative"),
        (Kind::InProlog, "custom"),
        (Kind::Difference, "X #\\= Y + C"),
    ];

    pub fn is_linear(self) -> bool {
        matches!(
            self,
            Kind::Linear | Kind::Offset | Kind::Order | Kind::Plus | Kind::Count
        )
    }
}

/// The queue that a propagator waits in. None runs while a cheaper one waits.
#[derive(Clone, Copy)]
pub(super) enum Cost {
    Constant,
    Linear,
    Higher,
}

/// What a propagator says when it has run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    /// Another run would find nothing more.
    Stable,
    /// It must run again if it has changed one of its own variables.
    Unsure,
    Entailed,
}

bitflags! {
    /// Changes of a domain. A variable has a list of propagators for each, in this order.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(super) struct Events: u8 {
        const FIXED = 1;
        const MIN = 2;
        const MAX = 4;
        const BOUNDS = 8;
        const ANY = 16;
        /// The loss of the value that a propagator of the kind `IsValue` asks about, or of all others.
        const VALUE = 32;
        /// The fixing of a truth that a propagator of the kind `Count` adds up.
        const COUNTED = 64;
    }
}

pub(super) const EVENT_COUNT: usize = 7;

impl Events {
    /// The field of a variable that has the list of one event.
    #[inline(always)]
    pub fn list(self) -> usize {
        WATCHERS + self.bits().trailing_zeros() as usize
    }

    #[inline(always)]
    pub fn of(min_has_changed: bool, max_has_changed: bool, is_fixed: bool) -> Events {
        let when = |condition: bool, events: Events| u8::from(condition) * events.bits();
        Events::from_bits_retain(
            Events::ANY.union(Events::VALUE).bits()
                | when(min_has_changed, Events::MIN.union(Events::BOUNDS))
                | when(max_has_changed, Events::MAX.union(Events::BOUNDS))
                | when(is_fixed, Events::FIXED),
        )
    }
}

impl Solver<'_> {
    /// A propagator that waits for nothing yet. The first fields are filled in here.
    #[inline(always)]
    pub(super) fn build(
        &mut self,
        kind: Kind,
        cost: Cost,
        fields: &mut [Cell],
    ) -> Step<Propagator> {
        fields[STATUS] = Cell::integer(cost as i64);
        fields[KIND] = Cell::integer(i64::from(self.origin) << KIND_BITS | kind as i64);
        self.compound(self.space.names.propagator, fields)
            .map(Propagator)
    }

    /// Makes a propagator that waits for one event on each variable among its operands, and queues it.
    pub(super) fn post(
        &mut self,
        kind: Kind,
        cost: Cost,
        event: Events,
        operands: &[Cell],
    ) -> Step {
        let mut fields = std::mem::take(&mut self.space.agenda.fields);
        fields.clear();
        fields.extend([Cell::NIL; OPERANDS].iter().chain(operands));
        let propagator = self.build(kind, cost, &mut fields)?;
        self.space.agenda.fields = fields;
        for &operand in operands {
            if self.is_named(operand, self.space.names.variable) {
                self.watch(Variable(operand), event, propagator)?;
            }
        }
        self.enqueue(propagator);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn kind(&self, propagator: Propagator) -> Kind {
        Kind::ALL[usize::from(small(self.field(propagator.0, KIND)) as u8)].0
    }

    pub(super) fn origin_of(&self, propagator: Propagator) -> u32 {
        (small(self.field(propagator.0, KIND)) >> KIND_BITS) as u32
    }

    /// Marks a propagator as shown until backtracking. Tells whether it was not marked before.
    pub(super) fn mark_as_shown(&mut self, propagator: Propagator) -> bool {
        let kind = small(self.field(propagator.0, KIND));
        (self.heap.memory).assign_integer(propagator.0, KIND, kind | SHOWN);
        kind & SHOWN == 0
    }

    #[inline(always)]
    pub(super) fn operands<const N: usize>(&self, propagator: Propagator) -> [Cell; N] {
        self.heap.memory.fields(propagator.0, OPERANDS)
    }

    #[inline(always)]
    pub(super) fn operand(&self, propagator: Propagator, index: usize) -> Cell {
        self.field(propagator.0, OPERANDS + index)
    }

    #[inline(always)]
    pub(super) fn operand_count(&self, propagator: Propagator) -> usize {
        self.arity(propagator.0) - OPERANDS
    }

    /// The operands from an index on, which must be variables.
    pub(super) fn variables_from(&self, propagator: Propagator, first: usize) -> Vec<Variable> {
        let indexes = first..self.operand_count(propagator);
        Vec::from_iter(indexes.map(|index| Variable(self.operand(propagator, index))))
    }

    #[inline(always)]
    pub(super) fn is_entailed(&self, propagator: Propagator) -> bool {
        self.field(propagator.0, STATUS) == Cell::integer(ENTAILED)
    }

    /// Drops a propagator until backtracking.
    #[inline]
    pub(super) fn retire(&mut self, propagator: Propagator) {
        let status = small(self.field(propagator.0, STATUS));
        let memory = &mut self.heap.memory;
        // Backtracking finds every queue empty.
        memory.overwrite_integer(propagator.0, STATUS, status & !QUEUED);
        memory.assign_integer(propagator.0, STATUS, ENTAILED);
        // Until it is swept out of its lists, it must not keep its other variables alive.
        if memory.is_newer_than_choice(propagator.0) {
            memory.clear_fields(propagator.0, OPERANDS);
        }
    }

    /// Has one event on a variable wake a propagator.
    pub(super) fn watch(&mut self, x: Variable, event: Events, propagator: Propagator) -> Step {
        if self.is_fixed(x) {
            return Ok(());
        }
        let index = event.list();
        let list = self.compound(Atom::DOT, &[propagator.0, self.field(x.0, index)])?;
        self.assign(x.0, index, list);
        let (watched, bit) = (small(self.field(x.0, WATCHED)), i64::from(event.bits()));
        if watched & bit == 0 {
            self.heap.memory.assign_integer(x.0, WATCHED, watched | bit);
        }
        self.count_constraint(x)
    }

    /// The propagators in one list of a variable that are not entailed, newest first.
    pub(super) fn watchers(&self, x: Variable, list: usize) -> impl Iterator<Item = Propagator> {
        let pair = |list: Cell| {
            list.is(Tag::List)
                .then(|| self.heap.memory.list_fields(list))
        };
        let pairs = std::iter::successors(pair(self.field(x.0, WATCHERS + list)), move |it| {
            pair(it[1])
        });
        pairs
            .map(|it| Propagator(it[0]))
            .filter(|&it| !self.is_entailed(it) && !self.has_ended(it))
    }

    /// Whether a propagator that is written in Prolog has said that it is entailed.
    pub(super) fn has_ended(&self, propagator: Propagator) -> bool {
        self.kind(propagator) == Kind::InProlog
            && !self.heap.deref(self.operand(propagator, 1)).is(Tag::Ref)
    }

    /// How many constraints on a variable are not known to be entailed.
    pub(super) fn degree(&self, x: Variable) -> usize {
        let watchers = (0..EVENT_COUNT).map(|list| self.watchers(x, list).count());
        watchers.sum::<usize>() + self.links(x).map(|link| link.constraints()).sum::<usize>()
    }

    /// Whether one variable has more constraints than another. It counts only the lesser number.
    pub(super) fn is_busier(&self, x: Variable, y: Variable) -> bool {
        let constraints = |x: Variable| {
            let lists = (0..EVENT_COUNT).flat_map(move |list| self.watchers(x, list));
            lists.map(drop).chain(self.all_links(x).map(drop))
        };
        let mut of_y = constraints(y);
        constraints(x).any(|()| of_y.next().is_none())
    }

    /// Notes that a variable has one more constraint. Now and then that sweeps out the entailed ones.
    /// Backtracking does not restore the count, so each sweep is paid for by those before it.
    #[inline]
    pub(super) fn count_constraint(&mut self, x: Variable) -> Step {
        let mut left = small(self.field(x.0, COUNTDOWN)) - 1;
        if left == 0 {
            left = FIRST_COUNTDOWN + 2 * self.sweep(x)? as i64;
        }
        self.heap.memory.overwrite_integer(x.0, COUNTDOWN, left);
        Ok(())
    }

    /// Gives how many constraints are kept.
    #[cold]
    fn sweep(&mut self, x: Variable) -> Step<usize> {
        let links = Vec::from_iter(self.links(x));
        let mut kept = links.len();
        if kept < self.all_links(x).count() {
            self.assign(x.0, LINKS, Cell::NIL);
            links
                .iter()
                .rev()
                .try_for_each(|&it| self.push_link(x, it))?;
        }
        for index in 0..EVENT_COUNT {
            let live = Vec::from_iter(self.watchers(x, index).map(|it| it.0));
            kept += live.len();
            if live.len() < self.heap.list_length(self.field(x.0, WATCHERS + index)).0 {
                let list = self.list(live)?;
                self.assign(x.0, WATCHERS + index, list);
            }
        }
        self.words += kept;
        Ok(kept)
    }
}
