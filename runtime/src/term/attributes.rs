//! Attributed variables: pairs of cells in an area of their own, which never move.
//!
//! The second cell of a pair is `[]` or `att(Module, Value, MoreAttributes)`. Backtracking leaves
//! pairs where they are; the collector finds those that are free.

use aipsim::{Address, Atom, Cell, Tag, Terms};

use crate::Machine;

/// Which pairs are in use.
pub(crate) struct AttributedArea {
    pub top: Address,
    pub free: Vec<Address>,
}

impl Machine {
    /// A new unbound pair.
    pub(crate) fn new_attributed(&mut self, attributes: Cell) -> Address {
        let area = &mut self.attributed;
        let pair = area.free.pop().unwrap_or_else(|| {
            area.top = area.top.plus(2);
            area.top.minus(2)
        });
        self.aip.state.store(pair, Cell::reference(pair));
        self.aip.state.store(pair.plus(1), attributes);
        pair
    }

    /// The attributes of a dereferenced term: `[]` unless it is an attributed variable.
    pub(crate) fn attributes(&self, term: Cell) -> Cell {
        if term.is(Tag::Ref) && self.aip.state.is_attributed(term.address()) {
            self.deref(self.aip.state.load(term.address().plus(1)))
        } else {
            Cell::NIL
        }
    }

    /// Replaces all attributes of a dereferenced unbound variable, until backtracking.
    pub(crate) fn set_attributes(&mut self, variable: Cell, attributes: Cell) {
        if self.aip.state.is_attributed(variable.address()) {
            self.aip
                .state
                .assign(variable.address().plus(1), attributes);
        } else {
            let pair = self.new_attributed(attributes);
            self.aip
                .state
                .bind(variable.address(), Cell::reference(pair));
        }
    }

    /// Each module and value in a chain of `att/3`.
    pub(crate) fn attribute_list(&self, mut chain: Cell) -> Vec<(Cell, Cell)> {
        let mut found = Vec::new();
        while let Some([module, value, rest]) = self.parts(chain, Atom::ATTRIBUTE) {
            found.push((module, value));
            chain = rest;
        }
        found
    }

    /// The calls of `attr_unify_hook/2` that the bindings since the last look have made due.
    pub(crate) fn take_woken_goals(&mut self) -> Vec<Cell> {
        let mut goals = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        // Backtracking does not edit the list, so it may hold a variable twice, or one now unbound.
        for pair in std::mem::take(&mut self.aip.state.woken) {
            let value = self.aip.state.load(pair);
            if value == Cell::reference(pair) || !seen.insert(pair) {
                continue;
            }
            for (module, attribute) in self.attribute_list(self.aip.state.load(pair.plus(1))) {
                let hook = self.structure("attr_unify_hook", &[attribute, value]);
                goals.push(self.compound(Atom::COLON, &[module, hook]));
            }
        }
        goals
    }
}
