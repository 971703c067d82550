//! The parts of the system that hold data, which is all that most builtins may touch.
//!
//! Nothing that has only a [`Context`] can run a goal, and only the engine has the roots that a
//! collection needs. A builtin can ask for a goal to be run in its place, and for another try on
//! backtracking.

use std::io::{self, IsTerminal};
use std::rc::Rc;

use aip_compiler::syntax::{Operators, WriteOptions, write_term};
use aipsim::{Atom, Cell, Dialect, ProcedureId, Terms};

use crate::arithmetic::Evaluator;
use crate::clocks::Clocks;
use crate::constraints::Constraints;
use crate::database::{Database, NewClause};
use crate::diagnostics::{Diagnostic, Diagnostics, Severity};
use crate::error::{Error, Outcome, Stop};
use crate::flags::{Flags, is_colour_refused};
use crate::globals::CycleLimit;
use crate::heap::{Heap, Roots, Trap};
use crate::inference_limit;
use crate::interrupter::Interrupter;
use crate::processes::Processes;
use crate::relation::Relations;
use crate::sources::{Origin, Sources};
use crate::stream::Streams;
use crate::syntax::Syntax;
use crate::tabling::{TableId, Tables};

/// The most arguments that a builtin has, and the most terms that it may keep for another try.
pub(crate) const MAX_BUILTIN_ARITY: usize = 13;

/// Finds a further solution of a builtin, given the terms that the builtin has kept.
pub(crate) type Retry = fn(&mut Context, &[Cell]) -> Outcome;

/// A predicate that an embedding program has written. It is given the goal.
pub type Foreign = Box<dyn FnMut(&mut Context, Cell) -> Outcome>;

/// Every part that holds data.
pub struct Context {
    pub heap: Heap,
    pub database: Database,
    pub sources: Sources,
    pub syntax: Syntax,
    pub streams: Streams,
    pub diagnostics: Diagnostics,
    pub interrupter: Interrupter,
    pub(crate) flags: Flags,
    pub(crate) evaluator: Evaluator,
    pub(crate) clocks: Clocks,
    pub(crate) constraints: Constraints,
    pub(crate) cycle_limit: CycleLimit,
    pub(crate) processes: Processes,
    pub(crate) relations: Relations,
    pub(crate) tables: Tables,
    #[cfg(feature = "sqlite")]
    pub(crate) connections: crate::connections::Connections,
    /// Each is taken out while it runs.
    pub(crate) foreign: Vec<Option<Foreign>>,
    /// The procedure through which the running builtin was called.
    pub(crate) builtin: ProcedureId,
    /// The goal that the running builtin has asked for in its place.
    tail_call: Option<Cell>,
    /// The functions that choice points of builtins refer to by position.
    retries: Vec<Retry>,
}

impl Context {
    pub(crate) fn new(mut heap: Heap, database: Database, flags: Flags) -> Context {
        Context {
            syntax: Syntax::new(&mut heap.atoms),
            heap,
            database,
            sources: Sources::default(),
            streams: Streams::default(),
            diagnostics: Diagnostics::default(),
            interrupter: Interrupter::default(),
            flags,
            evaluator: Evaluator::default(),
            clocks: Clocks::default(),
            constraints: Constraints::default(),
            cycle_limit: CycleLimit::default(),
            processes: Processes::default(),
            relations: Relations::default(),
            tables: Tables::default(),
            #[cfg(feature = "sqlite")]
            connections: Vec::new(),
            foreign: Vec::new(),
            builtin: ProcedureId(0),
            tail_call: None,
            retries: Vec::new(),
        }
    }

    /// Collects and sweeps if that is due, given the first live registers and the engine's terms.
    ///
    /// This is the one list of roots. It names every part, so a new part does not compile until it
    /// has been entered here, as holding terms or not.
    pub(crate) fn collect_if_due(
        &mut self,
        arguments: usize,
        engine: &mut dyn Roots,
    ) -> Result<(), Error> {
        let Context {
            heap,
            database,
            cycle_limit,
            relations,
            tables,
            // These hold no term, and no atom that is not pinned.
            sources: _,
            syntax: _,
            streams: _,
            diagnostics: _,
            interrupter: _,
            flags: _,
            evaluator: _,
            clocks: _,
            constraints: _,
            processes: _,
            #[cfg(feature = "sqlite")]
                connections: _,
            foreign: _,
            builtin: _,
            retries: _,
            // The engine has taken this goal before it pauses.
            tail_call: _,
        } = self;
        let (code, predicates) = database.code_and_roots();
        heap.collect_if_due(
            code,
            arguments,
            &mut [engine, predicates, cycle_limit, relations, tables],
        )
    }

    /// Ends the query if it has been interrupted, and throws if a limit on its time, its cycles or
    /// its inferences has been reached.
    pub(crate) fn check_deadlines(&mut self) -> Result<(), Error> {
        if self.interrupter.take() {
            Err(Stop::Interrupted.into())
        } else if self.clocks.take_due_alarm() {
            Err(Error::Ball(self.heap.atom("time_limit_exceeded")))
        } else if self.cycle_limit.cycles_left(&self.heap) == Some(0) {
            Err(Error::Ball(self.heap.atom("cycle_limit_exceeded")))
        } else if self.steps_left().is_some_and(|left| left < 0) {
            Err(Error::Ball(self.heap.atom("inference_limit_exceeded")))
        } else {
            Ok(())
        }
    }

    /// What is left under the limit on inferences. The loading of a library is not held to it.
    pub(crate) fn steps_left(&self) -> Option<i64> {
        inference_limit::steps_left(&self.heap).filter(|_| !self.database.libraries.is_loading)
    }

    /// Sets the flags, the operators and the AIP's mode as a dialect has them.
    pub(crate) fn set_dialect(&mut self, dialect: Dialect) {
        self.heap.memory.set_dialect(dialect);
        self.database.set_dialect(dialect);
        (self.syntax).set_dialect(&mut self.heap.atoms, &self.database, dialect);
        self.flags.protect_static_code = !dialect.is_swi();
    }

    /// Abolishes the tables that changes of the program have reached, and frees what it can.
    #[inline]
    pub(crate) fn update_tables(&mut self) {
        let Context {
            heap,
            database,
            tables,
            ..
        } = self;
        if database.changes.is_empty() {
            return;
        }
        let changes = std::mem::take(&mut database.changes);
        for (predicate, head) in changes.clauses {
            tables.note_change(heap, predicate, &head);
        }
        // Any table may rest on a definition that has gone.
        if !changes.undefined.is_empty() {
            tables.abolish_all(heap);
        }
        for predicate in changes.undefined {
            tables.declarations.remove(&predicate);
        }
        tables.reclaim(heap);
    }

    /// The qualified goal of a table, as one of its answers has it if a row is given. `None` if
    /// the table has been abolished.
    pub(crate) fn goal_of_table(
        &mut self,
        id: TableId,
        answer: Option<u32>,
    ) -> Result<Option<Cell>, Error> {
        let Context {
            heap,
            database,
            tables,
            ..
        } = self;
        let Some(arguments) = tables.arguments_of(heap, id, answer)? else {
            return Ok(None);
        };
        let key = database.key(tables.get(id).predicate);
        let goal = heap.compound(key.functor.name(), &arguments)?;
        heap.compound(Atom::COLON, &[key.module.into(), goal])
            .map(Some)
    }

    /// Checks and copies a clause or a rule that stands in a module.
    #[inline]
    pub(crate) fn new_clause(
        &mut self,
        module: Atom,
        term: Cell,
        origin: Option<Origin>,
    ) -> Result<NewClause, Error> {
        let new = NewClause::of(&mut self.heap, module, term, origin)?;
        if new.has_arrow() && self.syntax.has_rules(&self.database, new.key.module) {
            return NewClause::of_rule(&mut self.heap, module, term, new.clause.origin);
        }
        Ok(new)
    }

    /// The operators that a module sees.
    pub(crate) fn operators_of(&mut self, module: Atom) -> Rc<Operators> {
        (self.syntax).operators_of(&mut self.heap.atoms, &self.database, module)
    }

    /// The module that the running builtin was called from.
    #[inline]
    pub(crate) fn module(&self) -> Atom {
        match self.database.key(self.builtin).module {
            Atom::HOST => Atom::USER,
            module => module,
        }
    }

    /// Ends a builtin by having a goal called in its place, as `call/1` would.
    pub(crate) fn tail_call(&mut self, goal: Cell) -> Outcome {
        self.tail_call = Some(goal);
        Ok(true)
    }

    #[inline(always)]
    pub(crate) fn has_tail_call(&self) -> bool {
        self.tail_call.is_some()
    }

    #[inline(always)]
    pub(crate) fn take_tail_call(&mut self) -> Option<Cell> {
        self.tail_call.take()
    }

    /// Makes backtracking call `retry` with `state`, in place of the running builtin. It must come
    /// before the builtin binds anything.
    pub(crate) fn on_retry(&mut self, retry: Retry, state: &[Cell]) {
        let mut cells = [Cell::NIL; 2 + MAX_BUILTIN_ARITY];
        [cells[0], cells[1]] = self.retry_header(retry);
        cells[2..][..state.len()].copy_from_slice(state);
        let cells = &cells[..2 + state.len()];
        self.heap
            .memory
            .push_alternative(Trap::Retry.code(), cells, 0);
    }

    /// What such a choice point holds before the state.
    #[inline]
    pub(crate) fn retry_header(&mut self, retry: Retry) -> [Cell; 2] {
        let is_same = |&known: &Retry| std::ptr::fn_addr_eq(known, retry);
        let position = self.retries.iter().position(is_same).unwrap_or_else(|| {
            self.retries.push(retry);
            self.retries.len() - 1
        });
        [position as i64, self.builtin.0.into()].map(Cell::integer)
    }

    /// Backtracks into the newest choice point, which [`Context::on_retry`] has pushed.
    pub(crate) fn retry(&mut self) -> Outcome {
        self.heap.meter.retries += 1;
        let mut state = [Cell::NIL; MAX_BUILTIN_ARITY];
        let saved = &self.heap.memory.newest_choice().cells()[2..];
        let state = &mut state[..saved.len()];
        state.copy_from_slice(saved);
        let header: [Cell; 2] = self.heap.memory.pop_alternative();
        let [position, procedure] = header.map(|cell| cell.as_integer().unwrap_or(0));
        state.iter_mut().for_each(|it| *it = self.heap.deref(*it));
        self.builtin = ProcedureId(procedure as u32);
        self.retries[position as usize](self, state)
    }

    /// Ends a builtin by unifying `template` with each answer in turn.
    pub fn solutions(&mut self, template: Cell, answers: &[Cell]) -> Outcome {
        // Answers that do not unify are dropped now, so that the last leaves no choice point.
        let mut fitting = answers.to_vec();
        fitting.retain(|&answer| self.heap.undoing(|heap| heap.unify(template, answer)));
        let list = self.heap.list(fitting)?;
        next_solution(self, &[template, list])
    }

    /// Ends a builtin by unifying some of its arguments with each row in turn.
    pub(crate) fn matching_rows<const N: usize>(
        &mut self,
        arguments: [Cell; N],
        rows: Vec<[Cell; N]>,
    ) -> Outcome {
        let mut writer = self.heap.reserve((1 + N) * (1 + rows.len()))?;
        let template = writer.compound(Atom::MINUS, &arguments);
        let answers = Vec::from_iter(rows.iter().map(|row| writer.compound(Atom::MINUS, row)));
        self.solutions(template, &answers)
    }

    /// Counts a diagnostic if it is an error, and prints or collects it.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.errors += usize::from(diagnostic.severity == Severity::Error);
        self.show(diagnostic);
    }

    /// As [`Context::report`], but it leaves the count of errors, and so the exit status, alone.
    pub fn show(&mut self, diagnostic: Diagnostic) {
        if let Some(collected) = &mut self.diagnostics.collected {
            return collected.push(diagnostic);
        }
        let colour = !is_colour_refused() && io::stderr().is_terminal();
        let text = self.diagnostics.render(&diagnostic, colour);
        self.streams.write_error(&text);
    }

    /// A term as `writeq/1` prints it, shortened for a message.
    pub fn brief(&self, terms: &impl Terms, term: Cell) -> String {
        let options = WriteOptions {
            max_depth: 10,
            max_bytes: 1000,
            ..WriteOptions::writeq()
        };
        let (mut text, operators) = (String::new(), &self.syntax.operators);
        write_term(
            &mut text,
            terms,
            term,
            &self.heap.atoms,
            operators,
            &options,
        );
        text
    }
}

/// The state is the template, and the list of the answers that are left.
fn next_solution(cx: &mut Context, state: &[Cell]) -> Outcome {
    let Some([answer, rest]) = cx.heap.parts(state[1], Atom::DOT) else {
        return Ok(false);
    };
    if rest != Cell::NIL {
        cx.on_retry(next_solution, &[state[0], rest]);
    }
    Ok(cx.heap.unify(state[0], answer))
}
