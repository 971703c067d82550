//! Runs propagators until none has more to do.

use aipsim::{Atom, Cell, Tag, Terms};
use rustc_hash::FxHashMap;

use super::integer::Int;
use super::propagator::{Events, Kind, Propagator, QUEUED, STATUS, Verdict};
use super::variable::{LINKS, TERM, Variable, WATCHED, WATCHERS, positions};
use super::{Solver, Step, WORDS_BETWEEN_PAUSES, small};

/// The variables that have been fixed are bound before a pause, unless that takes so many words.
const MAX_WORDS_WHILE_FIXING: usize = 64 * WORDS_BETWEEN_PAUSES;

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
    /// The variables whose tests against constants may have been decided.
    tested: Vec<Variable>,
    /// One for each [`super::propagator::Cost`].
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
            self.wake_list(self.field(x.0, WATCHERS + index as usize));
        }
        if lists & tests != 0 && self.space.agenda.tested.last() != Some(&x) {
            self.space.agenda.tested.push(x);
        }
    }

    #[inline(always)]
    fn wake_list(&mut self, mut list: Cell) {
        let mut visited = 0;
        while list.is(Tag::List) {
            let [propagator, rest] = self.heap.memory.list_fields(list);
            self.enqueue(Propagator(propagator));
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
        } else if propagator.0 == agenda.running {
            agenda.is_rewoken = true;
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
            // The tests come first, since a variable that is settled may lose its lists.
            if let Some(x) = self.space.agenda.tested.pop() {
                self.decide_tests(x)?;
                continue;
            }
            if let Some(&x) = self.space.agenda.fixed.last() {
                if self.words > MAX_WORDS_WHILE_FIXING && self.is_due_to_pause() {
                    return Ok(());
                }
                self.space.agenda.fixed.pop();
                self.settle(x)?;
                continue;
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
            Kind::Count => self.run_count(propagator),
            Kind::Apart => self.run_apart(propagator),
            Kind::Function => self.run_function(propagator),
            Kind::IsValue => self.run_is_value(propagator),
            Kind::IsMember => self.run_is_member(propagator),
            Kind::Connective => self.run_connective(propagator),
            Kind::AllDistinct | Kind::Successors => self.run_all_distinct(propagator),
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
        self.count_truth(x, value);
        let term = self.field(x.0, TERM);
        if term != Cell::NIL
            && (value != high || !self.heap.memory.bind_for_attribute(term, x.0, value))
        {
            self.bind_and_wake(x)?;
        }
        if self.heap.memory.is_newer_than_choice(x.0) {
            self.heap.memory.clear_fields(x.0, LINKS);
        }
        Ok(())
    }

    /// The program may have bound the variable meanwhile. An integer is checked here, since a copy
    /// that was made before the hook ran has no hook due. For anything else the hook has an error.
    fn bind_and_wake(&mut self, x: Variable) -> Step {
        let term = self.heap.deref(self.field(x.0, TERM));
        if !term.is(Tag::Ref) && Int::of_term(self.heap, term).is_none() {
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
        agenda.tested.clear();
        agenda.goals.clear();
        if !agenda.infinite_wakings.is_empty() {
            agenda.infinite_wakings = FxHashMap::default();
        }
    }

    /// The goal that finishes a propagation, if it is not finished. The agenda is empty afterwards.
    #[inline]
    pub(super) fn leftover_goal(&mut self) -> Step<Option<Cell>> {
        let agenda = &self.space.agenda;
        let is_done = agenda.goals.is_empty()
            && agenda.fixed.is_empty()
            && agenda.queues.iter().all(|it| it.items.is_empty());
        if is_done && agenda.infinite_wakings.is_empty() {
            return Ok(None);
        }
        let goal = if is_done { None } else { Some(self.suspend()?) };
        self.clear_agenda();
        Ok(goal)
    }

    #[cold]
    fn suspend(&mut self) -> Step<Cell> {
        let waiting = self.space.agenda.queues.iter().flat_map(Queue::waiting);
        let fixed = self.space.agenda.fixed.iter().map(|x| x.0);
        let waiting = Vec::from_iter(waiting.map(|propagator| propagator.0).chain(fixed));
        // The interpreter pauses before a conjunction, and runs the goals that have been woken.
        let mut goals = vec![Atom::TRUE.into()];
        if !waiting.is_empty() {
            let list = self.list(waiting)?;
            goals.push(self.structure("$fd_wake", &[list])?);
        }
        goals.append(&mut self.space.agenda.goals);
        self.on_heap(|heap| heap.conjunction(&goals))
    }

    /// Takes up the propagators and the fixed variables that a pause has left.
    pub(crate) fn wake_all(&mut self, list: Cell) -> Step {
        for item in self.list_argument(list)? {
            if self.is_named(item, self.space.names.variable) {
                self.space.agenda.fixed.push(Variable(item));
                continue;
            }
            let propagator = self.own_argument(item, self.space.names.propagator)?;
            self.enqueue(Propagator(propagator));
        }
        Ok(())
    }
}
