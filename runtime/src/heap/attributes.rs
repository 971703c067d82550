//! Attributed variables. Their attributes are `[]` or `att(Module, Value, MoreAttributes)`.

use aipsim::{Atom, CELL_BYTES, Cell, Tag, Terms};

use super::Heap;
use crate::error::Error;

impl Heap {
    /// What stands for the module in the attribute of `library(clpfd)`. It is no atom, so no program
    /// can read or replace the value, whose form the solver takes on trust.
    pub(crate) const SOLVER_KEY: Cell = Cell::integer(0);

    /// The attributes of a term: `[]` unless it is an attributed variable.
    #[inline]
    pub(crate) fn attributes(&self, term: Cell) -> Cell {
        self.memory.attributes(term)
    }

    /// Replaces all attributes of an unbound variable, until backtracking.
    pub(crate) fn set_attributes(&mut self, variable: Cell, chain: Cell) -> Result<(), Error> {
        self.check_limit(2 * CELL_BYTES)?;
        self.memory.set_attributes(variable, chain)?;
        if self.memory.has_taken_over_attributes() {
            self.note_residue(variable)?;
        }
        Ok(())
    }

    /// Adds a variable to the list of `call_residue_vars/2`. While its goal runs, a global variable
    /// has the value `notes(List)`.
    #[cold]
    fn note_residue(&mut self, variable: Cell) -> Result<(), Error> {
        let kept = self
            .memory
            .global(Atom::RESIDUE)
            .map(|it| self.argument(it, 1));
        let Some(notes) = kept.filter(|it| it.is(Tag::Structure)) else {
            return Ok(());
        };
        let longer = self.list_with_tail([variable], self.argument(notes, 0))?;
        self.assign_argument(notes, 0, longer)
    }

    /// Each module and value in a chain of `att/3`.
    #[inline]
    pub(crate) fn attribute_list(&self, chain: Cell) -> impl Iterator<Item = (Cell, Cell)> {
        let link = |chain: Cell| self.parts(chain, Atom::ATTRIBUTE);
        let links = std::iter::successors(link(chain), move |&[_, _, rest]| link(rest));
        // A program can tie the chain into a cycle with `setarg/3`.
        let links = links.take(self.term_cells() / 4 + 1);
        links.map(|[module, value, _]| (module, value))
    }

    /// Adds the calls of `attr_unify_hook/2` that bindings have made due to a list, in the order of
    /// the bindings. Each is the module, the attribute and the value.
    #[inline]
    pub(crate) fn take_due_hooks(&mut self, hooks: &mut Vec<[Cell; 3]>) -> Result<(), Error> {
        let mut bindings = std::mem::take(&mut self.woken);
        self.memory.take_woken(&mut bindings);
        for [chain, value] in bindings.drain(..) {
            // A variable that has lost its attributes is bound as an attributed one would be, but
            // to the program it is a plain one, which takes over the attributes in silence.
            let other = self.deref(value);
            if other.is(Tag::Ref) && self.attributes(other) == Cell::NIL {
                self.set_attributes(other, chain)?;
                continue;
            }
            for (module, attribute) in self.attribute_list(chain) {
                hooks.try_reserve(1)?;
                let is_solvers = module == Heap::SOLVER_KEY;
                let module = if is_solvers {
                    Atom::CLPFD.into()
                } else {
                    module
                };
                hooks.push([module, attribute, value]);
            }
        }
        self.woken = bindings;
        Ok(())
    }
}
