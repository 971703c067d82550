//! Runs propagators until none has more to do.

use aipsim::{Atom, Cell, Tag, Terms};
use rustc_hash::FxHashMap;

use super::integer::Int;
use super::logic::TESTED_VALUE;
use super::propagator::{Cost, Events, Kind, OPERANDS, Propagator, QUEUED, STATUS, Verdict};
use super::variable::{COUNTDOWN, LINKS, TERM, Variable, WATCHED, WATCHERS, positions, rebased};
use super::{Solver, Step, WORDS_BETWEEN_PAUSES, small};

/// First in, first out. Its storage is reused only when it runs empty, which a pause makes sure of.
#[derive(Default)]
struct Queue {
    items: Vec<Propagator>,
    taken: usize,
}

impl Queue {
    #[inline(always)]
    fn take(&mut self) -> Option<Propagator> {
        let first = *self.items.get(self.taken)?;
        self.taken += 1;
        if self.taken == self.items.len() {
            self.items.clear();
            self.taken = 0;
        }
        Some(first)
    }

    fn waiting(&self) -> &[Propagator] {
        &self.items[self.taken..]
    }
}

/// What is left to do in one propagation.
#[derive(Default)]
pub(super) struct Agenda {
    /// The variables that have been fixed, but not yet bound.
    fixed: Vec<Variable>,
    /// One for each [`Cost`].
    queues: [Queue; 3],
    /// What the engine is to run afterwards.
    pub goals: Vec<Cell>,
    /// How often each infinite domain has changed.
    pub infinite_wakings: FxHashMap<Variable, usize>,
    /// The fields of a propagator that is being made.
    pub fields: Vec<Cell>,
    /// Whether the running propagator has woken itself.
    is_rewoken: bool,
    running: Cell,
}

impl Solver<'_> {
    #[inline(always)]
    pub(super) fn note_change(&mut self, x: Variable, events: Events) {
        self.words += 1;
        if events.contains(Events::FIXED) {
            self.space.agenda.fixed.push(x);
        }
        let due = small(self.field(x.0, WATCHED)) as u64 & u64::from(events.bits());
        if due != 0 {
            self.wake(x, due);
        }
    }

    /// Queues the propagators in the lists of a variable whose bits are set.
    #[inline(never)]
    fn wake(&mut self, x: Variable, lists: u64) {
        let tests = u64::from(Events::VALUE.bits());
        for index in positions(lists & !tests) {
            self.wake_those(self.field(x.0, WATCHERS + index as usize), |_, _| true);
        }
        if lists & tests != 0 {
            self.wake_tests(x, self.field(x.0, WATCHERS + tests.ilog2() as usize));
        }
    }

    /// Queues those tests of a variable against a constant that may have been decided.
    #[inline(never)]
    fn wake_tests(&mut self, x: Variable, list: Cell) {
        let value = |solver: &Self, test| small(solver.operand(test, TESTED_VALUE));
        match self.word(x) {
            _ if self.is_fixed(x) => self.wake_those(list, |_, _| true),
            Some((base, bits)) => {
                self.wake_those(list, |solver, it| {
                    rebased(bits, value(solver, it) - base) & 1 == 0
                });
            }
            None => self.wake_those(list, |solver, it| !solver.contains(x, value(solver, it))),
        }
    }

    #[inline(always)]
    fn wake_those(&mut self, mut list: Cell, is_due: impl Fn(&Self, Propagator) -> bool) {
        let mut visited = 0;
        while list.is(Tag::List) {
            let [propagator, rest] = self.heap.memory.list_fields(list);
            let propagator = Propagator(propagator);
            if !self.is_entailed(propagator) && is_due(self, propagator) {
                self.enqueue(propagator);
            }
            (list, visited) = (rest, visited + 1);
        }
        self.words += visited;
    }

    #[inline(always)]
    pub(super) fn enqueue(&mut self, propagator: Propagator) {
        let (status, agenda) = (
            small(self.field(propagator.0, STATUS)),
            &mut self.space.agenda,
        );
        if let Some(queue) = agenda.queues.get_mut(status as usize) {
            queue.items.push(propagator);
            (self.heap.memory).overwrite_integer(propagator.0, STATUS, status | QUEUED);
        } else {
            agenda.is_rewoken |= propagator.0 == agenda.running;
        }
    }

    /// Whether the running propagator has made a change that it waits for itself.
    pub(super) fn is_rewoken(&self) -> bool {
        self.space.agenda.is_rewoken
    }

    #[inline(always)]
    fn unmark(&mut self, propagator: Propagator) {
        let status = small(self.field(propagator.0, STATUS));
        (self.heap.memory).overwrite_integer(propagator.0, STATUS, status & !QUEUED);
    }

    #[inline(always)]
    fn dequeue(&mut self) -> Option<Propagator> {
        let mut queues = self.space.agenda.queues.iter_mut();
        queues.find_map(Queue::take)
    }

    /// Propagates, until nothing changes or it is time for the engine to have its turn.
    pub(super) fn propagate(&mut self) -> Step {
        loop {
            while let Some(x) = self.space.agenda.fixed.pop() {
                self.settle(x)?;
            }
            if self.is_due_to_pause() {
                return Ok(());
            }
            let Some(propagator) = self.dequeue() else {
                return Ok(());
            };
            if self.is_entailed(propagator) {
                continue;
            }
            (self.space.agenda.running, self.space.agenda.is_rewoken) = (propagator.0, false);
            let before = self.words;
            let verdict = self.run(propagator);
            if self.tally.is_some() {
                self.note_run(self.kind(propagator), self.origin_of(propagator), before);
            }
            self.unmark(propagator);
            match verdict? {
                Verdict::Entailed => self.retire(propagator),
                Verdict::Unsure if self.space.agenda.is_rewoken => self.enqueue(propagator),
                Verdict::Unsure | Verdict::Stable => {}
            }
        }
    }

    #[inline(always)]
    pub(super) fn is_due_to_pause(&self) -> bool {
        // A pause forgets how often infinite domains have changed, so those get the time they need.
        self.words > WORDS_BETWEEN_PAUSES
            && self.words / WORDS_BETWEEN_PAUSES > self.space.agenda.infinite_wakings.len() / 64
    }

    #[inline(always)]
    fn run(&mut self, propagator: Propagator) -> Step<Verdict> {
        self.words += 2;
        match self.kind(propagator) {
            Kind::Linear => self.run_linear(propagator),
            Kind::Offset => self.run_offset(propagator),
            Kind::Order => self.run_order(propagator),
            Kind::Plus => self.run_plus(propagator),
            Kind::Apart => self.run_apart(propagator),
            Kind::Function => self.run_function(propagator),
            Kind::IsValue => self.run_is_value(propagator),
            Kind::IsMember => self.run_is_member(propagator),
            Kind::Connective => self.run_connective(propagator),
            Kind::AllDistinct => self.run_all_distinct(propagator),
            Kind::Cardinality => self.run_cardinality(propagator),
            Kind::Element => self.run_element(propagator),
            Kind::Table => self.run_table(propagator),
            Kind::Circuit => self.run_circuit(propagator),
            Kind::Cumulative => self.run_cumulative(propagator),
            Kind::InProlog => Ok(self.run_in_prolog(propagator)),
            // Links do the work of these.
            Kind::AllDifferent | Kind::Difference => Ok(Verdict::Stable),
        }
    }

    /// Takes the value of a variable that has been fixed out of those that must differ from it, and
    /// binds its Prolog variable.
    #[inline(always)]
    fn settle(&mut self, x: Variable) -> Step {
        let (value, high) = self.bounds(x);
        self.follow_links(x, (value == high).then_some(value))?;
        let term = self.field(x.0, TERM);
        if value != high || !self.heap.memory.bind_for_attribute(term, x.0, value) {
            self.bind_and_wake(x)?;
        }
        if self.heap.memory.is_newer_than_choice(x.0) {
            for index in LINKS..COUNTDOWN {
                self.heap.memory.overwrite_argument(x.0, index, Cell::NIL);
            }
        }
        Ok(())
    }

    /// If the program has bound the variable meanwhile, the hook that is due checks the value.
    fn bind_and_wake(&mut self, x: Variable) -> Step {
        let term = self.heap.deref(self.field(x.0, TERM));
        if !term.is(Tag::Ref) {
            return Ok(());
        }
        let value = self.value(x).unwrap_or(Int::Small(0));
        let value = self.integer_term(&value)?;
        self.unify(term, value)
    }

    /// Forgets what was left to do when a constraint failed.
    #[inline]
    pub(super) fn clear_agenda(&mut self) {
        while let Some(propagator) = self.dequeue() {
            self.unmark(propagator);
        }
        let agenda = &mut self.space.agenda;
        agenda.fixed.clear();
        agenda.goals.clear();
        if !agenda.infinite_wakings.is_empty() {
            agenda.infinite_wakings = FxHashMap::default();
        }
    }

    /// The goal that finishes a propagation, if it is not finished. The agenda is empty afterwards.
    #[inline]
    pub(super) fn leftover_goal(&mut self) -> Step<Option<Cell>> {
        let agenda = &self.space.agenda;
        let is_done = agenda.goals.is_empty() && agenda.queues.iter().all(|it| it.items.is_empty());
        let goal = if is_done { None } else { Some(self.suspend()?) };
        self.clear_agenda();
        Ok(goal)
    }

    #[cold]
    fn suspend(&mut self) -> Step<Cell> {
        let waiting = self.space.agenda.queues.iter().flat_map(Queue::waiting);
        let waiting = Vec::from_iter(waiting.map(|propagator| propagator.0));
        // The interpreter pauses before a conjunction, and runs the goals that have been woken.
        let mut goals = vec![Atom::TRUE.into()];
        if !waiting.is_empty() {
            let list = self.list(waiting)?;
            goals.push(self.structure("$fd_wake", &[list])?);
        }
        goals.append(&mut self.space.agenda.goals);
        self.on_heap(|heap| heap.conjunction(&goals))
    }

    /// Queues a list of propagators.
    pub(crate) fn wake_all(&mut self, list: Cell) -> Step {
        for item in self.list_argument(list)? {
            let propagator = self.own_argument(item, self.space.names.propagator)?;
            self.enqueue(Propagator(propagator));
        }
        Ok(())
    }

    /// Makes a propagator that calls a goal, until the variable `end` is bound. An answer shows it
    /// as `shown`.
    pub(crate) fn new_in_prolog(&mut self, [goal, end, shown, result]: [Cell; 4]) -> Step {
        let mut fields = [Cell::NIL; OPERANDS + 3];
        fields[OPERANDS..].copy_from_slice(&[goal, end, shown]);
        let propagator = self.build(Kind::InProlog, Cost::Higher, &mut fields)?;
        self.unify(result, propagator.0)
    }

    /// Has every change of a variable wake such a propagator.
    pub(crate) fn watch_from_prolog(&mut self, term: Cell, propagator: Cell) -> Step {
        let propagator = self.own_argument(propagator, self.space.names.propagator)?;
        let x = self.variable_argument(term)?;
        self.watch(x, Events::ANY, Propagator(propagator))
    }

    fn run_in_prolog(&mut self, propagator: Propagator) -> Verdict {
        if self.has_ended(propagator) {
            return Verdict::Entailed;
        }
        let goal = self.operand(propagator, 0);
        self.space.agenda.goals.push(goal);
        Verdict::Stable
    }
}
