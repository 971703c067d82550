//! What the loader does with one term: directives, clauses and warnings.

use aip_compiler::syntax::ReadTerm;
use aipsim::{Atom, Cell, ProcedureId, ProcedureKey, Term, Terms};

use super::{Loader, pin_atoms};
use crate::context::Context;
use crate::database::{NewClause, Properties, is_hook};
use crate::diagnostics::Severity;
use crate::error::Error;
use crate::sources::{FileId, Origin};

impl Loader {
    /// The goal of a directive, if the term is one.
    pub(super) fn directive_goal(&self, term: &Term) -> Option<Cell> {
        let functor = term.record.functor(term.root)?;
        let name = self.engine.cx.heap.text(functor.name());
        (functor.arity() == 1 && matches!(name, ":-" | "?-"))
            .then(|| term.record.argument(term.root, 0))
    }

    pub(super) fn warn_of_singletons(&mut self, read: &ReadTerm) {
        let cx = &self.engine.cx;
        let names = read.singletons.iter().map(|&(name, _)| cx.heap.text(name));
        let names: Vec<&str> = names.filter(|name| !name.starts_with('_')).collect();
        if !names.is_empty()
            && cx.flags.warn_of_singletons
            && self.directive_goal(&read.term).is_none()
        {
            let plural = if names.len() > 1 { "s" } else { "" };
            let message = format!("singleton variable{plural}: {}", names.join(", "));
            let hint = format!("if that is meant, write _{}", names[0]);
            self.report_here(Severity::Warning, message, Some(hint));
        }
    }

    pub(super) fn handle_term(&mut self, term: &Term) -> Result<(), Error> {
        match self.directive_goal(term) {
            Some(root) => self.run_directive(&Term {
                record: term.record.clone(),
                root,
            }),
            None => self.add_source_clause(term),
        }
    }

    fn run_directive(&mut self, goal: &Term) -> Result<(), Error> {
        let module = self.load_state().module;
        self.restore_clause_order()?;
        if !self.run_once(goal, module)? {
            // The query has held the goal, and so its atoms, until its end.
            let text = self.engine.cx.brief(&goal.record, goal.root);
            self.report_here(Severity::Warning, format!("directive failed: {text}"), None);
        }
        Ok(())
    }

    /// Where the term that is being handled stands.
    fn origin(&mut self) -> Origin {
        let load = self.load_state();
        Origin {
            file: *load.reading.last().expect("a file is being read"),
            span: load.span.start as u32..load.span.end as u32,
        }
    }

    /// Adds a term from the reader if it is a fact that needs no closer look, as nearly all of a large
    /// file are. Tells whether it was.
    pub(super) fn add_if_ready(&mut self, term: &Term) -> Result<bool, Error> {
        let is_ready = NewClause::is_ready(term)
            && !self.engine.cx.database.may_expand
            && self.directive_goal(term).is_none();
        if is_ready {
            let clause = NewClause::ready(term, self.load_state().module, self.origin())?;
            self.add_new_clause(clause)?;
        }
        Ok(is_ready)
    }

    fn add_source_clause(&mut self, term: &Term) -> Result<(), Error> {
        let (module, origin) = (self.load_state().module, self.origin());
        let cx = &mut self.engine.cx;
        let trial = cx.heap.memory.begin_trial();
        let copy = cx.heap.instantiate(&term.record);
        let clause =
            copy.and_then(|copy| cx.new_clause(module, copy.cell(term.root), Some(origin)));
        cx.heap.end_discarding(trial, &clause);
        self.add_new_clause(clause?)
    }

    fn add_new_clause(&mut self, NewClause { key, clause }: NewClause) -> Result<(), Error> {
        let id = self.define_from_file(key)?;
        self.note_clause(id);
        let Context { heap, database, .. } = &mut self.engine.cx;
        database.add_clause(heap, id, clause, true)
    }

    /// Defines a predicate on behalf of the file that is being loaded, if one is. A definition from
    /// another file is replaced.
    pub fn define_from_file(&mut self, key: ProcedureKey) -> Result<ProcedureId, Error> {
        let Context { heap, database, .. } = &mut self.engine.cx;
        let Some(file) = self.loads.last().map(|load| load.file) else {
            return database.define(heap, key);
        };
        if let Some(id) = database.own_definition(key) {
            database.supersede(id);
            let predicate = database.predicate(id);
            let is_shared = predicate.is(Properties::MULTIFILE | Properties::DYNAMIC);
            match predicate.file {
                Some(earlier) if earlier != file && !is_shared => self.replace(id, earlier)?,
                _ => return Ok(id),
            }
        } else if let Some(from) = database.imported_from(key)
            && !database.is_library(from)
        {
            let (name, from) = (heap.key_text(key), heap.text(from));
            let message = format!("{name} hides the one imported from module {from}");
            self.report_here(Severity::Warning, message, None);
        }
        let Context { heap, database, .. } = &mut self.engine.cx;
        let id = database.define(heap, key)?;
        database.predicate_mut(id).file = Some(file);
        if is_hook(&heap.atoms, key) {
            database.declare(heap, key, Properties::MULTIFILE)?;
        }
        Ok(id)
    }

    /// Removes the definition that an earlier file has given a predicate, and warns of that.
    fn replace(&mut self, id: ProcedureId, earlier: FileId) -> Result<(), Error> {
        let Context {
            heap,
            database,
            sources,
            ..
        } = &mut self.engine.cx;
        let key = database.key(id);
        if database.is_library(key.module) {
            return Err(database.not_modifiable(heap, key));
        }
        let (name, earlier) = (heap.key_text(key), &sources.file(earlier).name);
        let message = format!("{name} replaces its definition in {earlier}");
        let hint = "to have clauses in several files, declare it multifile".to_owned();
        database.undefine(heap, id);
        self.report_here(Severity::Warning, message, Some(hint));
        Ok(())
    }

    fn note_clause(&mut self, id: ProcedureId) {
        let cx = &self.engine.cx;
        let excused = Properties::DISCONTIGUOUS | Properties::MULTIFILE | Properties::DYNAMIC;
        let is_excused =
            cx.database.predicate(id).is(excused) || !cx.flags.warn_of_scattered_clauses;
        let load = self.load_state();
        if load.latest.replace(id) != Some(id)
            && !load.seen.insert(id)
            && !is_excused
            && load.scattered.insert(id)
        {
            let cx = &self.engine.cx;
            let name = cx.heap.key_text(cx.database.key(id));
            let hint = format!("if that is meant, declare :- discontiguous({name}).");
            self.report_here(
                Severity::Warning,
                format!("the clauses of {name} are not together"),
                Some(hint),
            );
        }
    }

    /// Has a goal run when the program ends. Those of directives run in their order, after the others.
    pub fn add_halt_goal(&mut self, goal: Cell, module: Atom) -> Result<(), Error> {
        let goal = self.engine.cx.heap.store(goal)?.term;
        pin_atoms(&mut self.engine.cx, &goal);
        match self.loads.is_empty() {
            true => self.halt_goals.push_front((goal, module)),
            false => self.halt_goals.push_back((goal, module)),
        }
        Ok(())
    }

    /// Has a goal run after the file that is being loaded, and tells whether one is.
    pub fn defer_goal(&mut self, goal: Cell, module: Atom, is_main: bool) -> Result<bool, Error> {
        let Some(place) = self.loading_place() else {
            return Ok(false);
        };
        let goal = self.engine.cx.heap.store(goal)?.term;
        pin_atoms(&mut self.engine.cx, &goal);
        if is_main {
            self.main = Some((goal, module));
        } else if self.run_initializations || self.is_in_library() {
            let waiting = &mut self.load_state().initializations;
            waiting.push((goal, module, place));
        }
        Ok(true)
    }
}
