//! How text is read and written: the reader's flags, and the operators of each module.
//!
//! A module sees the standard operators, then those that it inherits, as from `user`, and then its
//! own, which it has declared or imported. A library inherits none, and is always read as `iso`.

use std::rc::Rc;

use aip_compiler::syntax::{DoubleQuotes, Operators, ReadOptions, Specifier};
use aipsim::{Atom, Atoms, Cell, Dialect, Tag};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::database::{Database, OperatorDeclaration};
use crate::error::Error;
use crate::heap::Heap;

/// A module's latest declaration of each name and fixity.
type Declarations = IndexMap<(Atom, u8), OperatorDeclaration, FxBuildHasher>;

pub struct Syntax {
    pub read_options: ReadOptions,
    /// The operators of the source module.
    pub operators: Operators,
    dialect: Dialect,
    /// Whether a term has been read that needed `=>` from the operators in reserve.
    pub(crate) has_read_arrow: bool,
    source_module: Atom,
    declared: FxHashMap<Atom, Declarations>,
    /// The tables that have been asked for since the last declaration.
    tables: FxHashMap<Atom, Rc<Operators>>,
}

impl Syntax {
    pub(crate) fn new(atoms: &mut Atoms) -> Syntax {
        Syntax {
            read_options: ReadOptions::default(),
            operators: Operators::standard(atoms),
            dialect: Dialect::Iso,
            has_read_arrow: false,
            source_module: Atom::USER,
            declared: FxHashMap::default(),
            tables: FxHashMap::default(),
        }
    }

    /// The module whose operators reading and writing use, unless they are given another. It is the
    /// one that is being loaded, or else `user`.
    pub(crate) fn source_module(&self) -> Atom {
        self.source_module
    }

    pub(crate) fn set_source_module(
        &mut self,
        atoms: &mut Atoms,
        database: &Database,
        module: Atom,
    ) {
        self.source_module = module;
        self.operators = Operators::clone(&self.operators_of(atoms, database, module));
    }

    pub(crate) fn operators_of(
        &mut self,
        atoms: &mut Atoms,
        database: &Database,
        module: Atom,
    ) -> Rc<Operators> {
        if let Some(table) = self.tables.get(&module) {
            return table.clone();
        }
        let layers = Vec::from_iter(database.lineage(module));
        let dialect = match database.is_library(module) {
            true => Dialect::Iso,
            false => self.dialect,
        };
        let mut table = Operators::of_dialect(atoms, dialect);
        for layer in layers.iter().rev().filter_map(|it| self.declared.get(it)) {
            for &(priority, specifier, name) in layer.values() {
                table.define(atoms, priority, specifier, name);
            }
        }
        atoms.pin(module);
        let table = Rc::new(table);
        self.tables.insert(module, table.clone());
        table
    }

    /// Declares an operator in a module. One that is declared in `system` is for the whole program.
    pub(crate) fn declare_operator(
        &mut self,
        atoms: &mut Atoms,
        database: &Database,
        module: Atom,
        declaration: OperatorDeclaration,
    ) {
        let module = match module {
            Atom::SYSTEM => Atom::USER,
            other => other,
        };
        let (priority, specifier, name) = declaration;
        atoms.pin(module);
        atoms.pin(name);
        let declared = self.declared.entry(module).or_default();
        declared.insert((name, specifier.fixity() as u8), declaration);
        self.tables.clear();
        if module == self.source_module {
            self.operators.define(atoms, priority, specifier, name);
        } else if database.lineage(self.source_module).any(|it| it == module) {
            self.set_source_module(atoms, database, self.source_module);
        }
    }

    pub(crate) fn set_dialect(&mut self, atoms: &mut Atoms, database: &Database, dialect: Dialect) {
        self.dialect = dialect;
        self.read_options.double_quotes = match dialect {
            Dialect::Iso => DoubleQuotes::Codes,
            Dialect::Swi => DoubleQuotes::String,
        };
        self.inherit_again(atoms, database);
    }

    /// Whether `Head => Body` is a rule in a module. It is a fact where the program has declared the
    /// operator for itself, or has never used it as one.
    pub(crate) fn has_rules(&self, database: &Database, module: Atom) -> bool {
        let infix = (Atom::DOUBLE_ARROW, Specifier::Xfx.fixity() as u8);
        let mut layers = database
            .lineage(module)
            .filter_map(|it| self.declared.get(&it));
        (self.dialect.is_swi() || self.has_read_arrow) && !layers.any(|it| it.contains_key(&infix))
    }

    /// Makes the tables afresh, since a module has come to inherit from another.
    pub(crate) fn inherit_again(&mut self, atoms: &mut Atoms, database: &Database) {
        self.tables.clear();
        self.set_source_module(atoms, database, self.source_module);
    }

    /// Drops what a module has declared, since its file is being loaded again.
    pub(crate) fn forget_operators(&mut self, module: Atom) {
        self.declared.remove(&module);
        self.tables.clear();
    }
}

pub(crate) fn as_priority(term: Cell) -> Option<u16> {
    u16::try_from(term.as_integer()?)
        .ok()
        .filter(|&it| it <= 1200)
}

pub(crate) fn as_specifier(heap: &Heap, term: Cell) -> Option<Specifier> {
    Specifier::from_name(heap.text(term.as_atom()?))
}

/// What the arguments of `op/3` declare when it stands in a module, each with its own module.
pub(crate) fn operator_arguments(
    heap: &Heap,
    module: Atom,
    [priority, specifier, names]: [Cell; 3],
) -> Result<Vec<(Atom, OperatorDeclaration)>, Error> {
    let (module, names) = heap.strip_module(module, names);
    if [priority, specifier, names]
        .iter()
        .any(|it| it.is(Tag::Ref))
    {
        return Err(Error::Instantiation);
    }
    let names = if names.is(Tag::Atom) && names != Cell::NIL {
        vec![names]
    } else {
        heap.list_argument(names)?
    };
    let names = Vec::from_iter(names.into_iter().map(|it| heap.strip_module(module, it)));
    if names.iter().any(|(_, name)| name.is(Tag::Ref)) {
        return Err(Error::Instantiation);
    }
    // ISO reports an argument of the wrong type before any that is outside its domain.
    heap.integer_argument(priority)?;
    heap.atom_argument(specifier)?;
    let atom = |(module, name): (Atom, Cell)| Ok((module, heap.atom_argument(name)?));
    let names: Vec<(Atom, Atom)> = names.into_iter().map(atom).collect::<Result<_, Error>>()?;
    let priority = as_priority(priority).ok_or(Error::Domain("operator_priority", priority))?;
    let specifier =
        as_specifier(heap, specifier).ok_or(Error::Domain("operator_specifier", specifier))?;
    let declaration = |(module, name)| (module, (priority, specifier, name));
    Ok(names.into_iter().map(declaration).collect())
}
