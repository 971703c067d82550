//! The operator table.

use aipsim::{Atom, Atoms, Dialect};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// The priority of a whole clause.
pub(super) const MAX_PRIORITY: u16 = 1200;
/// The priority of an argument or a list element.
pub(super) const ARGUMENT_PRIORITY: u16 = 999;

/// Where an operator stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// An operator's fixity and associativity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Specifier {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

use Specifier::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

impl Specifier {
    pub const ALL: [Specifier; 7] = [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf];

    pub fn name(self) -> &'static str {
        ["fx", "fy", "xfx", "xfy", "yfx", "xf", "yf"][self as usize]
    }

    pub fn from_name(name: &str) -> Option<Specifier> {
        Specifier::ALL.into_iter().find(|it| it.name() == name)
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

/// One definition of a name as an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    pub priority: u16,
    pub specifier: Specifier,
    /// One of our own words, such as `table`. A program written for another system may use it as a
    /// plain atom, so it reads as one wherever an infix operator follows.
    pub(super) keyword: bool,
}

impl Operator {
    /// The greatest priority of the left operand.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Yfx | Yf))
    }

    /// The greatest priority of the right operand.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Xfy | Fy))
    }
}

const STANDARD: &[(u16, Specifier, &str)] = &[
    (1200, Xfx, ":- -->"),
    (1200, Fx, ":- ?-"),
    (1105, Xfy, "|"),
    (1100, Xfy, ";"),
    (1050, Xfy, "-> *->"),
    (1000, Xfy, ","),
    (900, Fy, "\\+"),
    (700, Xfx, "= \\= == \\== @< @> @=< @>= =.. =@= \\=@="),
    (700, Xfx, "is =:= =\\= < > =< >="),
    (600, Xfy, ":"),
    (500, Yfx, "+ - /\\ \\/"),
    (400, Yfx, "* / // rem mod div << >>"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "- + \\"),
];

const KEYWORDS: &[(u16, Specifier, &str)] = &[
    (1150, Fx, "dynamic discontiguous initialization multifile"),
    (1150, Fx, "meta_predicate module_transparent public table"),
    (400, Yfx, "xor"),
];

const OF_SWI: &[(u16, Specifier, &str)] = &[
    (1200, Xfx, "=>"),
    (800, Xfx, ":="),
    (700, Xfx, "as >:< :<"),
    (400, Yfx, "rdiv"),
];

const KEYWORDS_OF_SWI: &[(u16, Specifier, &str)] = &[
    (1150, Fx, "thread_local thread_initialization volatile"),
    (1, Fx, "$"),
];

/// The operators in force, and the dialect that is read and written with them. A name has at most one
/// definition for each fixity.
#[derive(Clone, Debug)]
pub struct Operators {
    table: IndexMap<Atom, [Option<Operator>; 3], FxBuildHasher>,
    dialect: Dialect,
}

impl Operators {
    /// ISO's table, with the additions that most systems share.
    pub fn standard(atoms: &mut Atoms) -> Operators {
        Operators::of_dialect(atoms, Dialect::Iso)
    }

    /// The table that a program in a dialect starts with.
    pub fn of_dialect(atoms: &mut Atoms, dialect: Dialect) -> Operators {
        let table = IndexMap::with_capacity_and_hasher(64, FxBuildHasher);
        let mut operators = Operators { table, dialect };
        let groups = [
            (STANDARD, false),
            (KEYWORDS, true),
            (OF_SWI, false),
            (KEYWORDS_OF_SWI, true),
        ];
        for &(rows, keyword) in &groups[..if dialect.is_swi() { 4 } else { 2 }] {
            for &(priority, specifier, names) in rows {
                for name in names.split(' ') {
                    *operators.slot(atoms.intern_pinned(name), specifier) = Some(Operator {
                        priority,
                        specifier,
                        keyword,
                    });
                }
            }
        }
        operators
    }

    #[inline]
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// Defines an operator, or removes it if `priority` is 0. What `op/3` forbids is not checked.
    pub fn define(&mut self, atoms: &mut Atoms, priority: u16, specifier: Specifier, name: Atom) {
        atoms.pin(name);
        *self.slot(name, specifier) = (priority > 0).then_some(Operator {
            priority,
            specifier,
            keyword: false,
        });
    }

    fn slot(&mut self, name: Atom, specifier: Specifier) -> &mut Option<Operator> {
        &mut self.table.entry(name).or_default()[specifier.fixity() as usize]
    }

    #[inline]
    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.table.get(&name)?[fixity as usize]
    }

    /// The definitions of one name.
    #[inline]
    pub fn definitions(&self, name: Atom) -> impl Iterator<Item = Operator> {
        let slots = self.table.get(&name).copied().unwrap_or_default();
        slots.into_iter().flatten()
    }

    /// Every definition, in the order in which the names were first defined.
    pub fn iter(&self) -> impl Iterator<Item = (Atom, Operator)> {
        let table = self.table.iter();
        table.flat_map(|(&name, slots)| slots.iter().flatten().map(move |&it| (name, it)))
    }
}
