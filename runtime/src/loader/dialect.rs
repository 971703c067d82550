//! The choice of a machine's dialect, and the note for a file that seems to be in the other.

use aip_compiler::syntax::DoubleQuotes;
use aipsim::{Atom, Cell, Dialect, Record, Tag, Term, Terms};

use super::Loader;
use crate::diagnostics::Severity;
use crate::error::Error;

/// Predicates for which a list of codes as the first argument is an error, or prints as numbers.
const TAKING_STRINGS: [&str; 11] = [
    "write",
    "writeln",
    "print",
    "atom_length",
    "atom_chars",
    "atom_codes",
    "atom_concat",
    "sub_atom",
    "atom_number",
    "upcase_atom",
    "downcase_atom",
];

/// Whether a term is a list of the codes of visible characters, which a text in quotes has made.
fn is_text(record: &Record, mut list: Cell) -> bool {
    let is_list = list.is(Tag::List);
    while list.is(Tag::List) && matches!(record.argument(list, 0).as_integer(), Some(9 | 10 | 32..))
    {
        list = record.argument(list, 1);
    }
    is_list && list == Cell::NIL
}

impl Loader {
    /// Gives the machine a dialect. It is too late for another once the program has a clause.
    pub fn choose_dialect(&mut self, dialect: Dialect) -> Result<(), Error> {
        let cx = &mut self.engine.cx;
        if cx.heap.memory.dialect() == dialect {
            return Ok(());
        }
        let predicates = cx.database.user_predicates().into_iter();
        let mut clauses = predicates.flat_map(|id| cx.database.clauses_of(id));
        let has_begun = clauses.any(|clause| clause.origin.is_some());
        drop(clauses);
        if has_begun {
            let name = dialect.name();
            return Err(
                Error::Permission("change", "dialect", cx.heap.atom(name)).explained(format!(
                    "the program already has clauses; start it with --dialect {name}"
                )),
            );
        }
        cx.set_dialect(dialect);
        for outer in self
            .loads
            .iter_mut()
            .filter_map(|it| it.outer_flags.as_mut())
        {
            outer.double_quotes = cx.syntax.read_options.double_quotes;
        }
        Ok(())
    }

    /// Says once, for the first goal that shows it, that a program expects strings and gets codes.
    pub(super) fn note_expected_strings(&mut self, term: &Term) {
        let (cx, record) = (&self.engine.cx, &term.record);
        if self.has_noted_strings
            || cx.heap.is_swi()
            || cx.syntax.read_options.double_quotes != DoubleQuotes::Codes
            || record
                .functor(term.root)
                .is_none_or(|it| it.name() != Atom::NECK)
            || self.is_in_library()
        {
            return;
        }
        let takes_string = |pair: &[Cell]| {
            pair[0].is(Tag::Functor)
                && is_text(record, pair[1])
                && (pair[0].named_atom())
                    .is_some_and(|it| TAKING_STRINGS.contains(&cx.heap.text(it)))
        };
        let mut pairs = record
            .term_cells()
            .filter_map(|at| record.cells.get(at..at + 2));
        let has_quotes = || {
            let place = self.loading_place();
            place.is_some_and(|it| {
                it.file
                    .text
                    .get(it.span)
                    .is_some_and(|text| text.contains('"'))
            })
        };
        if pairs.any(takes_string) && has_quotes() {
            drop(pairs);
            self.has_noted_strings = true;
            let message =
                "this seems to expect a string, but text in double quotes is a list of codes";
            let hint = "for a program written for SWI-Prolog, use --dialect swi";
            self.report_here(Severity::Warning, message.into(), Some(hint.into()));
        }
    }
}
