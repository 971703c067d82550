//! The operators of each module.
//!
//! A module sees the standard operators, then those of `user`, and then its own, which it has
//! declared or imported. A library does not see those of `user`. `Machine::operators` is the table
//! of the source module: the one that is being loaded, or else `user`.

use std::rc::Rc;

use aip_compiler::syntax::{Operators, Specifier};
use aipsim::Atom;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Machine;

/// A priority, which is 0 to remove an operator, a specifier and a name.
pub(crate) type OperatorDeclaration = (u16, Specifier, Atom);

#[derive(Default)]
pub(super) struct ModuleOperators {
    /// For each module, its latest declaration of each name and fixity.
    declared: FxHashMap<Atom, IndexMap<(Atom, u8), OperatorDeclaration, FxBuildHasher>>,
    /// The tables that have been asked for since the last declaration.
    tables: FxHashMap<Atom, Rc<Operators>>,
}

impl Machine {
    /// The module whose operators reading and writing use, unless they are given another.
    pub(crate) fn source_module(&self) -> Atom {
        self.loading_module().unwrap_or(Atom::USER)
    }

    pub(crate) fn operators_of(&mut self, module: Atom) -> Rc<Operators> {
        if let Some(table) = self.loader.operators.tables.get(&module) {
            return table.clone();
        }
        let inherited = (module != Atom::USER && !self.is_library(module)).then_some(Atom::USER);
        let (atoms, operators) = (&mut self.aip.atoms, &mut self.loader.operators);
        let mut table = Operators::standard(atoms);
        let layers = inherited.iter().chain([&module]);
        for layer in layers.filter_map(|it| operators.declared.get(it)) {
            for &(priority, specifier, name) in layer.values() {
                table.define(atoms, priority, specifier, name);
            }
        }
        atoms.pin(module);
        let table = Rc::new(table);
        operators.tables.insert(module, table.clone());
        table
    }

    /// Declares an operator in a module. One that is declared in `system` is for the whole program.
    pub(crate) fn declare_operator(&mut self, module: Atom, declaration: OperatorDeclaration) {
        let module = match module {
            Atom::SYSTEM => Atom::USER,
            other => other,
        };
        let (priority, specifier, name) = declaration;
        self.aip.atoms.pin(module);
        self.aip.atoms.pin(name);
        let operators = &mut self.loader.operators;
        let declared = operators.declared.entry(module).or_default();
        declared.insert((name, specifier.fixity() as u8), declaration);
        operators.tables.clear();
        if module == self.source_module() {
            let atoms = &mut self.aip.atoms;
            self.operators.define(atoms, priority, specifier, name);
        } else if module == Atom::USER {
            self.use_source_operators();
        }
    }

    /// Drops what a module has declared, since its file is being loaded again.
    pub(super) fn forget_operators(&mut self, module: Atom) {
        self.loader.operators.declared.remove(&module);
        self.loader.operators.tables.remove(&module);
    }

    /// Brings `Machine::operators` up to date, after the source module has changed.
    pub(super) fn use_source_operators(&mut self) {
        self.operators = Operators::clone(&self.operators_of(self.source_module()));
    }
}
