//! Has a call wait for an incomplete table, and resumes it with each answer until that completes.

use aipsim::{Address, Atom, Cell, Terms};

use super::{Sign, frame_parts, table_in};
use crate::context::Context;
use crate::engine::continuations::{Captured, Taken, push_segments};
use crate::engine::{Engine, Next};
use crate::error::Error;
use crate::heap::Trap;
use crate::segments::Segment;
use crate::tabling::{ConsumerId, Literal, Suspension, TableId};

/// The libraries that keep a count or a best value in the frames of their goal's caller.
const GATHERING_LIBRARIES: [&str; 2] = ["aggregate", "solution_sequences"];
/// A suspension's first terms are the delays and the templates of the source and the owner.
const BEFORE_FRAMES: usize = 3;

impl Engine {
    /// Keeps the continuation, to be resumed with the answers of an incomplete table, and fails.
    pub(super) fn wait_for(
        &mut self,
        source: TableId,
        template: Cell,
        sign: Sign,
    ) -> Result<Next, Error> {
        let (mut link, mut captured) = (self.memory().continuation(), Captured::default());
        captured.terms.extend([
            self.cx.tables.delays.get(&self.cx.heap),
            template,
            Cell::NIL,
        ]);
        loop {
            let obstacle = match self.take(link, &mut captured)? {
                Taken::Trap(Trap::NewAnswer) => break,
                Taken::Segment if !captured.cuts.is_empty() => "a cut, a condition or a negation",
                Taken::SoftCut => "a cut, a condition or a negation",
                Taken::Segment if self.gathers(captured.segments.last()) => "an aggregate",
                Taken::Trap(Trap::Collect) => "findall/3 or the like",
                Taken::Trap(Trap::LeaveCleanup) => "a cleanup",
                Taken::Trap(Trap::Joined) => "the join of two answers",
                Taken::Trap(Trap::Suspended | Trap::Waking) => "a woken goal",
                Taken::Trap(_) => "another query",
                Taken::Segment => {
                    link = self.memory().outer(link);
                    continue;
                }
            };
            let words = format!(
                "its table depends on the caller, so it cannot be complete before {obstacle} ends"
            );
            return Err(self.refusal("call", "incomplete_table", source, &words));
        }
        captured.end_checks(&mut self.cx.heap.memory, &self.cx.database.code);
        let Context { heap, tables, .. } = &mut self.cx;
        let (owner, template, running) = frame_parts(heap.memory.cells_at(link));
        captured.terms[2] = template;
        let mut constants = Vec::new();
        for (position, term) in captured.terms.iter_mut().enumerate() {
            if heap.memory.is_constant(heap.deref(*term)) {
                constants.push((position, heap.deref(std::mem::replace(term, Cell::NIL))));
            }
        }
        let terms = heap.compound(Atom::CURLY, &captured.terms)?;
        let suspension = Suspension {
            segments: captured.segments.into(),
            terms: heap.store(terms)?,
            constants,
            sums: tables.sums_used(owner, running),
        };
        tables.suspend(heap, [source, owner], sign == Sign::Negative, suspension)?;
        Ok(Next::Fail)
    }

    fn gathers(&self, segment: Option<&Segment>) -> bool {
        let (Some(&Segment::Code(id)), database) = (segment, &self.cx.database) else {
            return false;
        };
        let owner = database.code.resumption(id).owner;
        let module = database.key(owner).module;
        let is_library = module != Atom::USER && database.is_library(module);
        database.is_gathering_helper(owner)
            || is_library && GATHERING_LIBRARIES.contains(&self.cx.heap.text(module))
    }

    /// Backtracks into [`Trap::Completion`].
    pub(in crate::engine) fn complete_table(&mut self) -> Result<Next, Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        heap.meter.builtins += 1;
        heap.memory.restore();
        if tables.is_leading()
            && let Some(consumer) = tables.next_consumer()
        {
            return self.resume_consumer(consumer);
        }
        let [id, template, is_negative] = heap.memory.pop_alternative();
        tables.end(heap);
        let sign = if is_negative == Cell::integer(1) {
            Sign::Negative
        } else {
            Sign::Positive
        };
        self.use_table(table_in(id), template, sign)
    }

    fn resume_consumer(&mut self, id: ConsumerId) -> Result<Next, Error> {
        if self.is_watched {
            let tables = &self.cx.tables;
            self.watch_table(tables.get(tables.consumer(id).owner).predicate);
        }
        let (heap, consumer) = (&mut self.cx.heap, self.cx.tables.consumer(id));
        let mut terms = std::mem::take(&mut self.control.resumed);
        let all = heap.recall(&consumer.suspension.terms)?;
        terms.clear();
        terms.extend(heap.arguments(all));
        for &(position, constant) in &consumer.suspension.constants {
            terms[position] = constant;
        }
        let (delays, template, own) = (heap.deref(terms[0]), terms[1], terms[2]);
        self.fill_table(consumer.owner, own, delays, Some(id))?;
        let Context {
            heap,
            database,
            tables,
            ..
        } = &mut self.cx;
        let consumer = tables.consumer(id);
        push_segments(
            heap,
            &database.code,
            &consumer.suspension.segments,
            &terms[BEFORE_FRAMES..],
        )?;
        self.control.resumed = terms;
        if consumer.is_negative {
            tables.delay(
                heap,
                Literal {
                    table: consumer.source,
                    answer: None,
                },
            )?;
            return Ok(Next::Proceed);
        }
        (heap.memory).push_alternative(
            Trap::Consume.code(),
            &[Cell::integer(id.into()), template],
            0,
        );
        self.consume()
    }

    /// The consumers that are being given answers by choice points newer than a level.
    pub(in crate::engine) fn consumers_above(&self, level: Address) -> Vec<ConsumerId> {
        let newer = (self.cx.heap.memory.choices()).take_while(|it| it.level() < level);
        let consuming = newer.filter(|it| it.trap() == Some(Trap::Consume.code()));
        Vec::from_iter(consuming.filter_map(|it| Some(it.cells()[0].as_integer()? as ConsumerId)))
    }

    /// Backtracks into [`Trap::Consume`].
    #[inline]
    pub(in crate::engine) fn consume(&mut self) -> Result<Next, Error> {
        let memory = &mut self.cx.heap.memory;
        let [id, template] = *memory.newest_choice().cells() else {
            unreachable!("the choice point of a consumer holds two terms");
        };
        let Some((table, row)) =
            (self.cx.tables).next_answer(id.as_integer().unwrap_or(0) as ConsumerId)
        else {
            memory.drop_choice();
            return Ok(Next::Fail);
        };
        memory.restore();
        self.give_answer(table, row, template)
    }
}
