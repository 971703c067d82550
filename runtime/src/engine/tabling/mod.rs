//! Runs tabled calls, by local scheduling: a call gets no answer until its table is complete, unless
//! that table depends on the caller.
//!
//! The first call of a variant runs the clauses between a choice point, which completes the table,
//! and a frame, which adds each answer and fails. A call of an incomplete table waits: the rest of
//! its clause, up to the nearest such frame, is kept and is resumed with each answer.
//!
//! A template is a term whose arguments are the variables of a call, and then its arguments that
//! have a mode. An answer has a term for each.

mod answers;
mod waiting;

use aipsim::{Atom, Cell, ProcedureId, ProcedureKey, Tag, Terms};

use super::{Engine, Next};
use crate::context::Context;
use crate::database::{Link, Properties, Target};
use crate::error::Error;
use crate::heap::{Heap, Trap};
use crate::tabling::{ConsumerId, Declaration, Literal, TableId};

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

/// The table, the template and the consumer, if any, of a frame that adds answers.
#[inline(always)]
fn frame_parts(cells: &[Cell]) -> (TableId, Cell, Option<ConsumerId>) {
    let [table, template, consumer] = *cells else {
        unreachable!("the frame of a table holds three terms");
    };
    (
        table_in(table),
        template,
        consumer.as_integer().map(|it| it as ConsumerId),
    )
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
        let definition = match database.target(&mut heap.atoms, key) {
            Ok(Some(Target::Defined(id))) if database.predicate(id).is(Properties::TABLED) => id,
            Ok(_) => {
                let culprit = database.indicator(heap, key)?;
                return Err(Error::Permission("tnot", "non_tabled_procedure", culprit));
            }
            Err(library) => return Ok(self.wait_for_library(library, self.cx.builtin, false)),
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
            tables.note_reading(heap, definition, |heap| &heap.memory.registers()[..arity])?;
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
        if sign == Sign::Negative {
            self.check_negated(definition, template, &declaration)?;
        }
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
                (self.cx.tables).note_reading(&mut self.cx.heap, definition, |heap| {
                    &heap.memory.registers()[..arity]
                })?;
            }
            return Ok(self.call_defined(procedure, definition));
        }
        self.memory().count_inference();
        self.use_table(id, template, sign)
    }

    /// A negation asks whether a table has any answer, so it cannot select among them.
    fn check_negated(
        &mut self,
        predicate: ProcedureId,
        template: Cell,
        declaration: &Declaration,
    ) -> Result<(), Error> {
        let (heap, encoder) = (&self.cx.heap, &self.cx.tables.encoder);
        let terms = heap.arguments(template);
        let (keys, values) = terms.split_at(terms.len() - declaration.moded.len());
        let is_free = |(number, &value): (usize, &Cell)| {
            let (value, mut others) = (heap.deref(value), keys.iter().chain(&values[..number]));
            value.is(Tag::Ref)
                && heap.attributes(value) == Cell::NIL
                && others.all(|&it| heap.deref(it) != value)
        };
        if !encoder.has_attributes(heap) && values.iter().enumerate().all(is_free) {
            return Ok(());
        }
        let words =
            "tnot/1 takes no constraint, and an argument with a mode only as a new variable";
        let Context { heap, database, .. } = &mut self.cx;
        let culprit = database.indicator(heap, database.key(predicate))?;
        Err(Error::Permission("tnot", "selecting_call", culprit).explained(words))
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
        self.fill_table(id, template, Cell::NIL, None)
    }

    /// Has what runs next make answers for a table, with some literals put off so far.
    #[inline]
    fn fill_table(
        &mut self,
        id: TableId,
        template: Cell,
        delays: Cell,
        consumer: Option<ConsumerId>,
    ) -> Result<(), Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        let is_incremental = tables.get(id).declaration.is_incremental;
        (tables.filling).assign(heap, if is_incremental { id.cell() } else { Cell::NIL })?;
        tables.delays.assign(heap, delays)?;
        let consumer = consumer.map_or(Cell::NIL, |it| Cell::integer(it.into()));
        (heap.memory).push_frame(Trap::NewAnswer.code(), &[id.cell(), template, consumer]);
        Ok(())
    }

    /// Gives a call what a table has for it, or has it wait.
    fn use_table(&mut self, id: TableId, template: Cell, sign: Sign) -> Result<Next, Error> {
        let Context { heap, tables, .. } = &mut self.cx;
        let table = tables.get(id);
        let first = table.answers.next(0);
        match (sign, first) {
            (Sign::Negative, _) if table.answers.has_true() => Ok(Next::Fail),
            _ if !table.is_complete() && !table.answers.is_final() => {
                self.wait_for(id, template, sign)
            }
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

    /// A permission error whose culprit is the goal of a table.
    #[cold]
    fn refusal(
        &mut self,
        action: &'static str,
        kind: &'static str,
        id: TableId,
        words: &str,
    ) -> Error {
        let goal = self
            .cx
            .goal_of_table(id, None)
            .map(|it| it.unwrap_or(Cell::NIL));
        Error::about(goal, |goal| {
            Error::Permission(action, kind, goal).explained(words)
        })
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
}
