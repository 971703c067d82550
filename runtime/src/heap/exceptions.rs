//! Turns an error into the ISO error term that stands for it.
//!
//! The term is put together off the heap, since the error may be that the heap is full.

use aipsim::{Atom, Cell, Functor, Record, Term};

use super::Heap;
use crate::error::{Error, Exception, Stop};
use crate::stored::Stored;

impl Heap {
    /// What unwinds the stack for an error. `builtin` is named in the error's context, and
    /// `raised_in` is the user's predicate that was running.
    #[cold]
    pub fn stop_for(
        &mut self,
        error: Error,
        builtin: Option<Functor>,
        raised_in: Option<Functor>,
    ) -> Stop {
        let (error, words) = match error {
            Error::Explained(error, words) => (*error, Some(words)),
            other => (other, None),
        };
        let (name, before, culprit): (Option<&str>, &[&str], Option<Cell>) = match error {
            Error::Stop(stop) => return *stop,
            Error::Explained(..) => return self.stop_for(error, builtin, raised_in),
            Error::Ball(ball) => {
                return match self.store(ball) {
                    Ok(ball) => Stop::Exception(Exception::new(ball, raised_in)),
                    Err(error) => self.stop_for(error, builtin, raised_in),
                };
            }
            Error::Formal(formal) => (None, &[], Some(formal)),
            Error::Instantiation => (Some("instantiation_error"), &[], None),
            Error::Uninstantiation(term) => (Some("uninstantiation_error"), &[], Some(term)),
            Error::Type(kind, term) => (Some("type_error"), &[kind], Some(term)),
            Error::Domain(kind, term) => (Some("domain_error"), &[kind], Some(term)),
            Error::Existence(kind, term) => (Some("existence_error"), &[kind], Some(term)),
            Error::Permission(action, kind, term) => {
                (Some("permission_error"), &[action, kind], Some(term))
            }
            Error::Representation(what) => (Some("representation_error"), &[what], None),
            Error::Evaluation(what) => (Some("evaluation_error"), &[what], None),
            Error::Resource(what) => (Some("resource_error"), &[what], None),
            Error::Syntax(what) => (Some("syntax_error"), &[what], None),
        };
        let mut ball = match self.store(culprit.unwrap_or(Cell::NIL)) {
            Ok(stored) => stored,
            Err(error) => return self.stop_for(error, builtin, raised_in),
        };
        let Term { record, root } = &mut ball.term;
        let copied = record.cells.len();
        if let Some(name) = name {
            let atoms = before.iter().map(|word| self.atom(word));
            let arguments: Vec<Cell> = atoms.chain(culprit.map(|_| *root)).collect();
            *root = record.add_compound(self.atoms.intern(name), &arguments);
        }
        let context = self.error_context(record, builtin, words);
        *root = record.add_compound(Atom::ERROR, &[*root, context]);
        self.charge(record.cells.len() - copied);
        Stop::Exception(Exception::new(ball, raised_in))
    }

    /// `context(Name/Arity, Words)`, with a variable for whatever is not known.
    fn error_context(
        &mut self,
        record: &mut Record,
        builtin: Option<Functor>,
        words: Option<String>,
    ) -> Cell {
        if builtin.is_none() && words.is_none() {
            return record.new_variable();
        }
        let place = builtin.map(|functor| {
            let arity = Cell::integer(functor.arity() as i64);
            let indicator = record.add_compound(Atom::SLASH, &[functor.name().into(), arity]);
            match self.is_swi() {
                true => record.add_compound(Atom::COLON, &[Atom::SYSTEM.into(), indicator]),
                false => indicator,
            }
        });
        let words = words.map(|words| self.atom(&words));
        let arguments = [place, words].map(|part| part.unwrap_or_else(|| record.new_variable()));
        record.add_compound(self.atoms.intern("context"), &arguments)
    }

    /// Copies a ball to the heap, to be caught. One that does not fit is replaced by a resource
    /// error, which gets its few cells whatever the limit says.
    pub(crate) fn recall_ball(&mut self, ball: &mut Stored) -> Cell {
        self.recall(ball).unwrap_or_else(|error| {
            if let Stop::Exception(exception) = self.stop_for(error, None, None) {
                *ball = exception.ball;
            }
            let Term { record, root } = &ball.term;
            match self.memory.reserve(record.heap_cells()) {
                Ok(mut writer) => writer.instantiate(record).cell(*root),
                Err(_) => Atom::ERROR.into(),
            }
        })
    }
}
