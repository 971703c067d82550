//! Has each term of a file expanded, by the grammar translator or by the program's hooks.

use aipsim::{Atom, Cell, Functor, ProcedureKey, Record, Tag, Term, Terms};

use super::{Loader, pin_atoms};
use crate::engine::Query;
use crate::error::Error;

/// The variables of a term that have names in the text.
type Names = [(Atom, Cell)];

impl Loader {
    /// Whether a hook of this name has clauses for the module that is being loaded.
    fn has_hook(&self, name: Atom) -> bool {
        let cx = &self.engine.cx;
        let has_clauses = |module: Atom, arity: usize| {
            let functor = Functor::new(name, arity);
            let hook = (cx.database).visible_definition(ProcedureKey { module, functor });
            hook.is_some_and(|id| cx.database.predicate(id).clauses.len() > 0)
        };
        let mut modules = (cx.database.lineage(cx.syntax.source_module())).chain([Atom::SYSTEM]);
        cx.database.may_expand
            && !self.is_in_library()
            && modules.any(|it| has_clauses(it, 2) || has_clauses(it, 4))
    }

    /// The terms that a library predicate gives in its last argument, for a term in the one before.
    fn expand_by(
        &mut self,
        expander: &str,
        scope: Option<(Atom, &Names)>,
        term: &Term,
    ) -> Result<Option<Vec<Term>>, Error> {
        let mut record = term.record.clone();
        let result = record.new_variable();
        let name = self.engine.cx.heap.atoms.intern(expander);
        let root = match scope {
            Some((module, names)) => {
                let pair = |&(name, variable): &(Atom, Cell)| {
                    record.add_compound(Atom::EQUAL, &[name.into(), variable])
                };
                let pairs = Vec::from_iter(names.iter().map(pair));
                let names = record.add_list(&pairs, Cell::NIL);
                record.add_compound(name, &[module.into(), names, term.root, result])
            }
            None => record.add_compound(name, &[term.root, result]),
        };
        let mut query = self.engine.open_query(&Term { record, root }, Atom::SYSTEM);
        let terms = self.answered_terms(&mut query, result);
        let stop = self.close_query(query);
        stop.map_or(terms, |stop| Err(stop.into()))
    }

    /// The term or the list of terms that a variable is in the next answer of a query.
    fn answered_terms(
        &mut self,
        query: &mut Query,
        variable: Cell,
    ) -> Result<Option<Vec<Term>>, Error> {
        if !self.next_answer(query)? {
            return Ok(None);
        }
        let (answer, cx) = (self.engine.answer(variable), &mut self.engine.cx);
        let items = cx.heap.list_argument(answer);
        let mut terms = Vec::new();
        for item in items.unwrap_or_else(|_| vec![answer]) {
            let term = cx.heap.store(item)?.term;
            pin_atoms(cx, &term);
            terms.push(term);
        }
        Ok(Some(terms))
    }

    /// Whether a clause has the goal `$`, and that is not the program's own predicate.
    fn has_determinism_guard(&self, Term { record, .. }: &Term) -> bool {
        let is_guard = |cells: &[Cell]| {
            cells[0] == Functor::new(Atom::COMMA, 2).cell()
                && cells[1..].contains(&Atom::DOLLAR.into())
        };
        let cx = &self.engine.cx;
        let key = ProcedureKey {
            module: cx.syntax.source_module(),
            functor: Functor::new(Atom::DOLLAR, 0),
        };
        record.cells.windows(3).any(is_guard) && cx.database.reachable_definition(key).is_none()
    }

    /// What a term expands to; `None` if nothing can expand it.
    fn expand(&mut self, term: &Term, names: &Names) -> Result<Option<Vec<Term>>, Error> {
        let mut plain = term.root;
        while term.record.functor(plain) == Some(Functor::new(Atom::COLON, 2)) {
            plain = term.record.argument(plain, 1);
        }
        let is_rule = term.record.functor(plain) == Some(Functor::new(Atom::RULE, 2));
        if self.has_hook(Atom::TERM_EXPANSION)
            || self.has_hook(Atom::GOAL_EXPANSION)
            || plain.is(Tag::List)
            || self.has_determinism_guard(term)
            || is_rule && plain != term.root
        {
            let module = self.load_state().module;
            self.expand_by("$expand", Some((module, names)), term)
        } else if is_rule {
            self.expand_by("$loaded_rule", None, term)
        } else {
            Ok(None)
        }
    }

    /// The condition of `:- if` or `:- elif`, with its goals expanded.
    pub(super) fn expand_condition(&mut self, goal: Term) -> Result<Term, Error> {
        if !self.has_hook(Atom::GOAL_EXPANSION) {
            return Ok(goal);
        }
        let expanded = self.expand_by("expand_goal", None, &goal)?;
        Ok(expanded.and_then(|mut goals| goals.pop()).unwrap_or(goal))
    }

    /// Handles a term, or what it expands to. A fault in one of those terms spares the others.
    pub(super) fn handle_expanded(&mut self, term: &Term, names: &Names) -> Result<(), Error> {
        let Some(terms) = self.expand(term, names)? else {
            return self.handle_term(term);
        };
        for term in &terms {
            if term.root == Atom::END_OF_FILE.into() {
                self.load_state().is_ended = true;
                break;
            }
            self.reporting(|loader| loader.handle_term(term))?;
        }
        Ok(())
    }

    /// Lets `term_expansion/2` add clauses at the end of a file, though not of an included one.
    pub(super) fn expand_end_of_file(&mut self) -> Result<(), Error> {
        if self.load_state().reading.len() > 1 || !self.has_hook(Atom::TERM_EXPANSION) {
            return Ok(());
        }
        self.handle_expanded(
            &Term {
                record: Record::default(),
                root: Atom::END_OF_FILE.into(),
            },
            &[],
        )
    }
}
