//! Has each term of a file expanded, by the grammar translator or by the program's hooks.

use aipsim::{Atom, Functor, ProcedureKey, Record, Tag, Term, Terms};

use crate::{Error, Machine};

impl Machine {
    /// Whether a hook of this name has clauses for the module that is being loaded.
    fn has_hook(&self, name: Atom) -> bool {
        let has_clauses = |module, arity| {
            let functor = Functor::new(name, arity);
            self.visible_definition(ProcedureKey { module, functor })
                .is_some_and(|id| self.program.predicate(id).clauses.len() > 0)
        };
        let modules = [self.source_module(), Atom::USER, Atom::SYSTEM];
        !self.is_in_library()
            && modules
                .into_iter()
                .any(|it| has_clauses(it, 2) || has_clauses(it, 4))
    }

    /// The terms that a library predicate gives in its last argument, for a term in the one before.
    fn expand_by(
        &mut self,
        expander: &str,
        module: Option<Atom>,
        term: &Term,
    ) -> Result<Option<Vec<Term>>, Error> {
        let mut record = term.record.clone();
        let result = record.new_variable();
        let name = self.aip.atoms.intern(expander);
        let root = match module {
            Some(module) => record.add_compound(name, &[module.into(), term.root, result]),
            None => record.add_compound(name, &[term.root, result]),
        };
        let mut query = self.open_query(&Term { record, root }, Atom::SYSTEM);
        let expanded = self.next_answer(&mut query).map(|succeeded| {
            succeeded.then(|| {
                let result = self.answer(&query, result);
                let terms = self.list_argument(result).unwrap_or_else(|_| vec![result]);
                Vec::from_iter(terms.into_iter().map(|term| self.store(term).term))
            })
        });
        self.close_query(query);
        let terms = expanded?;
        // They wait while the directives among them run, which may free atoms.
        for term in terms.iter().flatten() {
            self.aip
                .atoms
                .pin_all(term.record.cells.iter().chain([&term.root]));
        }
        Ok(terms)
    }

    /// What a term expands to; `None` if nothing can expand it.
    fn expand(&mut self, term: &Term) -> Result<Option<Vec<Term>>, Error> {
        let mut plain = term.root;
        while term.record.functor(plain) == Some(Functor::new(Atom::COLON, 2)) {
            plain = term.record.argument(plain, 1);
        }
        let is_rule = term.record.functor(plain) == Some(Functor::new(Atom::RULE, 2));
        if self.has_hook(Atom::TERM_EXPANSION)
            || self.has_hook(Atom::GOAL_EXPANSION)
            || plain.is(Tag::List)
            || is_rule && plain != term.root
        {
            self.expand_by("$expand", Some(self.source_module()), term)
        } else if is_rule {
            self.expand_by("dcg_translate_rule", None, term)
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
    pub(super) fn handle_expanded(&mut self, term: &Term) -> Result<(), Error> {
        let Some(terms) = self.expand(term)? else {
            return self.handle_term(term);
        };
        for term in &terms {
            if term.root == Atom::END_OF_FILE.into() {
                self.load_state().is_ended = true;
                break;
            }
            self.reporting(|machine| machine.handle_term(term))?;
        }
        Ok(())
    }

    /// Lets `term_expansion/2` add clauses at the end of a file, though not of an included one.
    pub(super) fn expand_end_of_file(&mut self) -> Result<(), Error> {
        if self.load_state().reading.len() > 1 || !self.has_hook(Atom::TERM_EXPANSION) {
            return Ok(());
        }
        self.handle_expanded(&Term {
            record: Record::default(),
            root: Atom::END_OF_FILE.into(),
        })
    }
}
