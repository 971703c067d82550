//! What the loader does with one term: directives, clauses and warnings.

use aip_compiler::syntax::ReadTerm;
use aipsim::{Atom, Cell, ProcedureId, ProcedureKey, Term, Terms};

use crate::database::{Adding, Origin, Properties};
use crate::{Error, Machine, Severity};

impl Machine {
    /// The goal of a directive, if the term is one.
    pub(super) fn directive_goal(&self, term: &Term) -> Option<Cell> {
        let functor = term
            .record
            .functor(term.root)
            .filter(|functor| functor.arity() == 1)?;
        matches!(self.text(functor.name()), ":-" | "?-").then(|| term.record.argument(term.root, 0))
    }

    pub(super) fn warn_of_singletons(&mut self, read: &ReadTerm) {
        let names = read.singletons.iter().map(|&(name, _)| self.text(name));
        let names: Vec<&str> = names.filter(|name| !name.starts_with('_')).collect();
        if !names.is_empty()
            && self.flags.warn_of_singletons
            && self.directive_goal(&read.term).is_none()
        {
            let plural = if names.len() > 1 { "s" } else { "" };
            let message = format!("singleton variable{plural}: {}", names.join(", "));
            let hint = format!("if that is meant, write _{}", names[0]);
            self.report_here(Severity::Warning, message, Some(hint));
        }
    }

    pub(super) fn handle_term(&mut self, term: &Term) -> Result<(), Error> {
        let module = self.load_state().module;
        if let Some(goal) = self.directive_goal(term) {
            let goal = Term {
                record: term.record.clone(),
                root: goal,
            };
            let text = self.brief(&goal.record, goal.root);
            self.restore_clause_order()?;
            if !self.run_once(&goal, module)? {
                self.report_here(Severity::Warning, format!("directive failed: {text}"), None);
            }
            return Ok(());
        }
        let load = self.load_state();
        let file = *load.reading.last().expect("a file is being read");
        let origin = Origin {
            file,
            span: load.span.start as u32..load.span.end as u32,
        };
        let heap = self.aip.state.h;
        let clause = self.instantiate(&term.record).cell(term.root);
        let Adding { key, clause } = self.prepare_clause(module, clause, Some(origin))?;
        self.aip.state.h = heap;
        let id = self.define_from_file(key)?;
        self.note_clause(id);
        self.add_clause(id, clause, true)
    }

    /// Defines a predicate on behalf of the file that is being loaded, if one is. A definition from
    /// another file is replaced.
    pub(crate) fn define_from_file(&mut self, key: ProcedureKey) -> Result<ProcedureId, Error> {
        let Some(file) = self.loader.loads.last().map(|load| load.file) else {
            return self.define(key);
        };
        if let Some(id) = self.own_definition(key) {
            self.supersede(id);
            let predicate = self.program.predicate(id);
            let is_shared = predicate.is(Properties::MULTIFILE | Properties::DYNAMIC);
            let Some(earlier) = predicate
                .file
                .filter(|&earlier| earlier != file && !is_shared)
            else {
                return Ok(id);
            };
            if self.is_library(key.module) {
                return Err(self.not_modifiable(key));
            }
            let message = format!(
                "{} replaces its definition in {}",
                self.key_text(key),
                self.source_file(earlier).name
            );
            let hint = "to have clauses in several files, declare it multifile".to_owned();
            self.report_here(Severity::Warning, message, Some(hint));
            self.undefine(id);
        } else if let Some(from) = self
            .imported_from(key)
            .filter(|&from| !self.is_library(from))
        {
            let message = format!(
                "{} hides the one imported from module {}",
                self.key_text(key),
                self.text(from)
            );
            self.report_here(Severity::Warning, message, None);
        }
        let id = self.define(key)?;
        self.program.predicate_mut(id).file = Some(file);
        if self.is_hook(key) {
            self.declare(key, Properties::MULTIFILE)?;
        }
        Ok(id)
    }

    /// Whether the system calls a predicate of this name, to which any file may add clauses.
    pub(crate) fn is_hook(&self, key: ProcedureKey) -> bool {
        let (name, arity) = (self.text(key.functor.name()), key.functor.arity());
        matches!(
            (self.text(key.module), name, arity),
            (
                "user" | "system",
                "term_expansion" | "goal_expansion",
                2 | 4
            ) | ("user", "portray", 1)
                | ("user", "message_hook", 3)
                | ("prolog", "message", 3)
        )
    }

    fn note_clause(&mut self, id: ProcedureId) {
        let excused = Properties::DISCONTIGUOUS | Properties::MULTIFILE | Properties::DYNAMIC;
        let is_excused =
            self.program.predicate(id).is(excused) || !self.flags.warn_of_scattered_clauses;
        let load = self.load_state();
        if load.latest.replace(id) != Some(id)
            && !load.seen.insert(id)
            && !is_excused
            && load.scattered.insert(id)
        {
            let name = self.key_text(self.aip.code.key(id));
            let hint = format!("if that is meant, declare :- discontiguous({name}).");
            self.report_here(
                Severity::Warning,
                format!("the clauses of {name} are not together"),
                Some(hint),
            );
        }
    }

    /// Runs a goal after the file that is being loaded, and tells whether one is.
    pub(crate) fn defer_goal(&mut self, goal: Cell, module: Atom, is_main: bool) -> bool {
        let Some(place) = self.loading_place() else {
            return false;
        };
        let goal = self.store(goal).term;
        self.aip
            .atoms
            .pin_all(goal.record.cells.iter().chain([&goal.root]));
        if is_main {
            self.loader.main = Some((goal, module));
        } else if self.options.run_initializations || self.is_in_library() {
            self.load_state()
                .initializations
                .push((goal, module, place));
        }
        true
    }
}
