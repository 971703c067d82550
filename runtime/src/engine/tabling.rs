//! Runs tabled calls, by local scheduling: a call gets no answer until its table is complete, unless
//! that table depends on the caller.
//!
//! The first call of a variant runs the clauses between a choice point, which completes the table,
//! and a frame, which adds each answer and fails. A call of an incomplete table waits: the rest of
//! its clause, up to the nearest such frame, is kept and is resumed with each answer.
//!
//! A template is a term whose arguments are the variables of a call, and then its arguments that
//! have a mode. An answer has a term for each.

use aipsim::{Address, Atom, Cell, ProcedureId, ProcedureKey, Terms};

use super::continuations::{Captured, Taken, push_segments};
use super::{Engine, Next};
use crate::context::Context;
use crate::database::{Link, Properties};
use crate::error::Error;
use crate::heap::{Heap, Trap};
use crate::segments::Segment;
use crate::tabling::{ConsumerId, Declaration, Join, Literal, Suspension, TableId};

/// The libraries that keep a count or a best value in the frames of their goal's caller.
const GATHERING_LIBRARIES: [&str; 2] = ["aggregate", "solution_sequences"];
/// A suspension's first terms are the delays and the templates of the source and the owner.
const BEFORE_FRAMES: usize = 3;

/// Whether a call asks for the answers of its table, or that there are none.
#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Positive,
    Negative,
}

#[inline(always)]
fn table_in(cell: Cell) -> TableId {
    TableId::of(cell).expect("the frame or the choice point of a table")
}

/// Unifies the arguments of a template with terms.
#[inline(always)]
fn fill(heap: &mut Heap, template: Cell, terms: &[Cell]) -> bool {
    (terms.iter().enumerate())
        .all(|(position, &term)| heap.unify(heap.arguments(template)[position], term))
}

impl Engine {
    /// Calls a predicate that is tabled, or that incremental tables follow.
    pub(super) fn call_tabling(&mut self, procedure: ProcedureId, definition: ProcedureId) -> Next {
        let called = self.call_signed(procedure, definition, Sign::Positive);
        self.or_raise(called)
    }

    /// Runs `tnot/1` for a builtin.
    pub fn call_negated(&mut self, goal: Cell) -> Result<Next, Error> {
        let (module, goal) = self.cx.heap.strip_module(self.cx.module(), goal);
        let Context { heap, database, .. } = &mut self.cx;
        let key = ProcedureKey {
            module,
            functor: heap.callable_argument(goal)?,
        };
        let is_tabled = |id: &ProcedureId| database.predicate(*id).is(Properties::TABLED);
        let Some(definition) = database.reachable_definition(key).filter(is_tabled) else {
            let culprit = database.indicator(heap, key)?;
            return Err(Error::Permission("tnot", "non_tabled_procedure", culprit));
        };
        let procedure = database.code.recent_procedure(key);
        if matches!(database.link_of(procedure), Link::Unknown) {
            // The definition is there, so no library has to be loaded.
            let _ = database.link(heap, procedure);
            self.announce_new_code();
        }
        self.memory().load_arguments(goal);
        if self.is_watched {
            self.watch_call(procedure);
        }
        let called = self.call_signed(procedure, definition, Sign::Negative);
        Ok(self.or_raise(called))
    }

    #[inline]
    fn call_signed(
        &mut self,
        procedure: ProcedureId,
        definition: ProcedureId,
        sign: Sign,
    ) -> Result<Next, Error> {
        self.cx.update_tables();
        let Context {
            heap,
            database,
            tables,
            ..
        } = &mut self.cx;
        let arity = database.key(definition).functor.arity();
        let Some(declaration) = tables.declarations.get(&definition).cloned() else {
            tables.note_reading(heap, definition, arity)?;
            return Ok(self.call_defined(procedure, definition));
        };
        heap.meter.builtins += 1;
        database.qualify_arguments(heap, procedure, definition)?;
        tables.encoder.begin();
        tables.encoder.row.push(Cell::integer(definition.0.into()));
        for position in (0..arity).filter(|it| !declaration.moded.contains(it)) {
            // The clauses get the table's own ground terms, whose parts so need no walk later.
            if let Some(ground) = tables
                .encoder
                .add(heap, heap.memory.registers()[position])?
            {
                heap.memory.set_register(position, ground);
            }
        }
        let template = self.template(&declaration, false)?;
        let Context { heap, tables, .. } = &mut self.cx;
        let (id, is_new) = tables.table_for_call(heap, definition, &declaration)?;
        if is_new {
            // From here on, an error discards the table.
            let cells = [
                id.cell(),
                template,
                Cell::integer((sign == Sign::Negative).into()),
            ];
            heap.memory
                .push_alternative(Trap::Completion.code(), &cells, 0);
            tables.begin(id, heap.memory.level());
        }
        if declaration.is_incremental {
            tables.note_use(heap, id)?;
        }
        if is_new {
            self.begin_table(id, template, &declaration)?;
            // A predicate may be dynamic too, and its table then rests on its own clauses.
            if (self.cx.database.predicate(definition)).is(Properties::INCREMENTAL) {
                (self.cx.tables).note_reading(&mut self.cx.heap, definition, arity)?;
            }
            return Ok(self.call_defined(procedure, definition));
        }
        self.memory().count_inference();
        self.use_table(id, template, sign)
    }

    /// The template of the variables that the encoder holds, and of the registers with a mode.
    #[inline]
    fn template(
        &mut self,
        declaration: &Declaration,
        with_new_values: bool,
    ) -> Result<Cell, Error> {
        let (heap, terms) = (&mut self.cx.heap, &mut self.cx.tables.encoder.variables);
        let count = terms.len();
        for &position in &declaration.moded {
            if with_new_values {
                let value = heap.variable()?;
                heap.memory.set_register(position, value);
            }
            terms.push(heap.memory.registers()[position]);
        }
        let template = heap.compound(Atom::CURLY, terms);
        terms.truncate(count);
        template
    }

    fn begin_table(
        &mut self,
        id: TableId,
        mut template: Cell,
        declaration: &Declaration,
    ) -> Result<(), Error> {
        let Context {
            heap,
            database,
            tables,
            ..
        } = &mut self.cx;
        // A table is for any caller, so its clauses must not see this one's constraints.
        let has_attributes = tables.encoder.has_attributes(heap);
        if has_attributes {
            tables.read_call(heap, id)?;
            let arity = database.key(tables.get(id).predicate).functor.arity();
            let positions = (0..arity).filter(|it| !declaration.moded.contains(it));
            for (position, &term) in positions.zip(&tables.decoded.terms) {
                heap.memory.set_register(position, term);
            }
            tables
                .encoder
                .variables
                .clone_from(&tables.decoded.variables);
        }
        if has_attributes || !declaration.moded.is_empty() {
            template = self.template(declaration, true)?;
        }
        self.fill_table(id, template, Cell::NIL)
    }

    /// Has what runs next make answers for a table, with some literals put off so far.
    #[inline]
    fn fill_table(&mut self, id: TableId, template: Cell, delays: Cell) -> Result<(), Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        let is_incremental = tables.get(id).declaration.is_incremental;
        (tables.filling).assign(heap, if is_incremental { id.cell() } else { Cell::NIL })?;
        tables.delays.assign(heap, delays)?;
        (heap.memory).push_frame(Trap::NewAnswer.code(), &[id.cell(), template]);
        Ok(())
    }

    /// Gives a call what a table has for it, or has it wait.
    fn use_table(&mut self, id: TableId, template: Cell, sign: Sign) -> Result<Next, Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        let table = tables.get(id);
        let first = table.answers.next(0);
        match (sign, first) {
            (Sign::Negative, _) if table.answers.has_true() => Ok(Next::Fail),
            _ if !table.is_complete() => self.wait_for(id, template, sign),
            (Sign::Negative, None) => Ok(Next::Proceed),
            (Sign::Negative, Some(_)) => {
                tables.delay(
                    heap,
                    Literal {
                        table: id,
                        answer: None,
                    },
                )?;
                Ok(Next::Proceed)
            }
            (Sign::Positive, None) => Ok(Next::Fail),
            (Sign::Positive, Some(row)) => {
                if let Some(second) = table.answers.next(row + 1) {
                    let cells = [id.cell(), template, Cell::integer(second.into())];
                    heap.memory
                        .push_alternative(Trap::Answers.code(), &cells, 0);
                }
                self.give_answer(id, row, template)
            }
        }
    }

    #[inline(always)]
    fn give_answer(&mut self, id: TableId, row: u32, template: Cell) -> Result<Next, Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        heap.meter.clauses += 1;
        tables.read_answer(heap, id, row)?;
        if !fill(heap, template, &tables.decoded.terms) {
            return Ok(Next::Fail);
        }
        if tables.get(id).answers.conditions(row).is_some() {
            tables.delay(
                heap,
                Literal {
                    table: id,
                    answer: Some(row),
                },
            )?;
        }
        Ok(Next::Proceed)
    }

    /// Backtracks into [`Trap::Answers`].
    pub(super) fn next_table_answer(&mut self) -> Result<Next, Error> {
        let memory = &mut self.cx.heap.memory;
        let [id, template, row] = *memory.newest_choice().cells() else {
            unreachable!("the choice point of a table holds three terms");
        };
        let (id, row) = (table_in(id), row.as_integer().unwrap_or(0) as u32);
        memory.restore();
        let answers = &self.cx.tables.get(id).answers;
        match answers.next(row + 1) {
            Some(next) => memory.update_choice(2, &[next.into()]),
            None => memory.drop_choice(),
        }
        // A table is emptied if the system has refused the memory to keep it.
        if answers.next(row).is_none() {
            return Err(Error::MEMORY);
        }
        self.give_answer(id, row, template)
    }

    /// Keeps the continuation, to be resumed with the answers of an incomplete table, and fails.
    fn wait_for(&mut self, source: TableId, template: Cell, sign: Sign) -> Result<Next, Error> {
        let (mut link, mut captured) = (self.memory().continuation(), Captured::default());
        captured.terms.extend([
            self.cx.tables.delays.get(&self.cx.heap),
            template,
            Cell::NIL,
        ]);
        loop {
            let obstacle = match self.take(link, &mut captured)? {
                Taken::Trap(Trap::NewAnswer) => break,
                Taken::Segment if captured.has_cut => "a cut, a condition or a negation",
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
            return Err(self.cannot_wait(source, obstacle));
        }
        let Context { heap, tables, .. } = &mut self.cx;
        let [owner, template] = *heap.memory.cells_at(link) else {
            unreachable!("the frame of a table holds two terms");
        };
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
        };
        tables.suspend(
            heap,
            [source, table_in(owner)],
            sign == Sign::Negative,
            suspension,
        )?;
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

    #[cold]
    fn cannot_wait(&mut self, source: TableId, obstacle: &str) -> Error {
        let words = format!(
            "its table depends on the caller, so it cannot be complete before {obstacle} ends"
        );
        let goal = self
            .cx
            .goal_of_table(source, None)
            .map(|it| it.unwrap_or(Cell::NIL));
        Error::about(goal, |goal| {
            Error::Permission("call", "incomplete_table", goal).explained(words)
        })
    }

    /// Backtracks into [`Trap::Completion`].
    pub(super) fn complete_table(&mut self) -> Result<Next, Error> {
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
        self.fill_table(consumer.owner, own, delays)?;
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
    pub(super) fn consumers_above(&self, level: Address) -> Vec<ConsumerId> {
        let newer = (self.cx.heap.memory.choices()).take_while(|it| it.level() < level);
        let consuming = newer.filter(|it| it.trap() == Some(Trap::Consume.code()));
        Vec::from_iter(consuming.filter_map(|it| Some(it.cells()[0].as_integer()? as ConsumerId)))
    }

    /// Backtracks into [`Trap::Consume`].
    #[inline]
    pub(super) fn consume(&mut self) -> Result<Next, Error> {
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

    /// Goes on at [`Trap::NewAnswer`] or, if the answer `is_joined` already, at [`Trap::Joined`].
    #[inline]
    pub(super) fn add_table_answer(&mut self, is_joined: bool) -> Result<Next, Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        let [id, template] = *heap.memory.frame_cells() else {
            unreachable!("the frame of a table holds two terms");
        };
        heap.meter.builtins += 1;
        let (id, count) = (table_in(id), heap.arguments(template).len());
        let keys = count - tables.get(id).declaration.moded.len();
        let mut key_cells = 0;
        tables.encoder.begin();
        for position in 0..count {
            if position == keys {
                key_cells = tables.encoder.row.len();
            }
            tables
                .encoder
                .add(heap, heap.arguments(template)[position])?;
        }
        if tables.encoder.has_attributes(heap) {
            let words = "an answer of a table cannot have a constraint";
            return Err(Error::Type("free_of_attvar", template).explained(words));
        }
        let condition = tables.condition(heap);
        if keys == count {
            tables.add_answer(heap, id, condition)?;
            return Ok(Next::Fail);
        }
        if !condition.is_empty() {
            let words = "a table with modes cannot keep an answer that is not yet known to be true";
            return Err(Error::Permission("join", "conditional_answer", template).explained(words));
        }
        let best = tables.best_answer(id, key_cells)?;
        if let (_, Some(old)) = best
            && !is_joined
        {
            let table = tables.get(id);
            if table.declaration.has_sum && table.answers.is_seen(old) {
                let words = "a recursive call has used this sum already, and would count it twice";
                return Err(Error::Permission("join", "used_sum", template).explained(words));
            }
            tables.read_answer(heap, id, old)?;
            let (old, declaration) = (&tables.decoded.terms, &tables.get(id).declaration);
            match &declaration.join {
                Some(Join::InProlog(modes)) => {
                    let modes = heap.recall(modes)?;
                    return self.join_in_prolog(id, template, modes, keys);
                }
                Some(Join::Extreme(order))
                    if heap.compare(heap.argument(template, keys), old[keys])
                        == order.reverse() =>
                {
                    return Ok(Next::Fail);
                }
                _ => {}
            }
        }
        tables.replace_best(heap, id, best, condition)?;
        Ok(Next::Fail)
    }

    /// Has the library join the answer that has just been read with the one in a template.
    fn join_in_prolog(
        &mut self,
        id: TableId,
        template: Cell,
        modes: Cell,
        keys: usize,
    ) -> Result<Next, Error> {
        let (heap, old) = (&mut self.cx.heap, &self.cx.tables.decoded.terms);
        fill(heap, template, &old[..keys]);
        let mut terms = heap.arguments(template).to_vec();
        let new = terms.split_off(keys);
        for _ in 0..new.len() {
            terms.push(heap.variable()?);
        }
        let [old, new, joined] =
            [&old[keys..], &new, &terms[keys..]].map(|it| heap.list(it.iter().copied()));
        let goal = heap.structure("$join_answers", &[modes, old?, new?, joined?])?;
        let template = heap.compound(Atom::CURLY, &terms)?;
        heap.memory
            .push_frame(Trap::Joined.code(), &[id.cell(), template]);
        Ok(Next::Solve(self.opaque(goal, Atom::SYSTEM)))
    }
}
