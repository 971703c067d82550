//! The atoms and functors that the solver reads and writes.

use aipsim::{Atom, Atoms, Functor};
use rustc_hash::FxHashMap;

/// An arithmetic function that is not linear.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Function {
    Times,
    Quotient,
    Div,
    Rem,
    Mod,
    Power,
    Min,
    Max,
    Abs,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Msb,
    Lsb,
    Popcount,
}

impl Function {
    /// Each with its name and arity, in the order of their codes.
    pub const ALL: [(Function, &str, usize); 17] = [
        (Function::Times, "*", 2),
        (Function::Quotient, "//", 2),
        (Function::Div, "div", 2),
        (Function::Rem, "rem", 2),
        (Function::Mod, "mod", 2),
        (Function::Power, "^", 2),
        (Function::Min, "min", 2),
        (Function::Max, "max", 2),
        (Function::Abs, "abs", 1),
        (Function::And, "/\\", 2),
        (Function::Or, "\\/", 2),
        (Function::Xor, "xor", 2),
        (Function::ShiftLeft, "<<", 2),
        (Function::ShiftRight, ">>", 2),
        (Function::Msb, "msb", 1),
        (Function::Lsb, "lsb", 1),
        (Function::Popcount, "popcount", 1),
    ];

    pub fn name(self) -> &'static str {
        Function::ALL[self as usize].1
    }

    pub fn arity(self) -> usize {
        Function::ALL[self as usize].2
    }
}

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    Equal,
    Unequal,
    AtMost,
    Above,
}

impl Relation {
    /// In the order of their codes.
    pub const ALL: [Relation; 4] = [
        Relation::Equal,
        Relation::Unequal,
        Relation::AtMost,
        Relation::Above,
    ];

    #[inline]
    pub fn negated(self) -> Relation {
        Relation::ALL[self as usize ^ 1]
    }
}

/// One of the six comparisons: how its left side minus its right compares with zero, or its right
/// side minus its left if it is swapped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(super) relation: Relation,
    pub(super) is_swapped: bool,
}

impl Comparison {
    pub const EQUAL: Comparison = Comparison::new(Relation::Equal, false);
    pub const UNEQUAL: Comparison = Comparison::new(Relation::Unequal, false);
    pub const AT_MOST: Comparison = Comparison::new(Relation::AtMost, false);
    pub const AT_LEAST: Comparison = Comparison::new(Relation::AtMost, true);
    pub const GREATER: Comparison = Comparison::new(Relation::Above, false);
    pub const LESS: Comparison = Comparison::new(Relation::Above, true);

    const fn new(relation: Relation, is_swapped: bool) -> Comparison {
        Comparison {
            relation,
            is_swapped,
        }
    }
}

/// The truth table of a connective: bit `2 * P + Q` is its value for P and Q.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Connective(pub u8);

impl Connective {
    pub const AND: Connective = Connective(0b1000);
    pub const OR: Connective = Connective(0b1110);
    pub const EQUIVALENT: Connective = Connective(0b1001);
    pub const XOR: Connective = Connective(0b0110);

    pub const ALL: [(Connective, &str); 6] = [
        (Connective::AND, "#/\\"),
        (Connective::OR, "#\\/"),
        (Connective::EQUIVALENT, "#<==>"),
        (Connective::XOR, "#\\"),
        (Connective(0b1011), "#==>"),
        (Connective(0b1101), "#<=="),
    ];

    /// The same function of operands of which some have been negated.
    pub fn with_negated(self, [p, q]: [bool; 2]) -> Connective {
        let flipped = 2 * u8::from(p) + u8::from(q);
        Connective(
            (0..4)
                .map(|row| (self.0 >> (row ^ flipped) & 1) << row)
                .sum(),
        )
    }
}

/// What a functor means in an expression or a formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Function(Function),
    /// `\ X`
    Complement,
    /// `?(X)` and `#(X)`, which say that X is an integer.
    Marked,
    Comparison(Comparison),
    Connective(Connective),
    Not,
    In,
    TuplesIn,
}

pub(super) struct Names {
    pub range: Atom,
    pub union: Atom,
    pub inf: Atom,
    pub sup: Atom,
    // No text reads as the names of the solver's own structures, so no program writes one.
    pub variable: Atom,
    pub propagator: Atom,
    pub link: Atom,
    pub bits: Atom,
    pub array: Atom,
    pub search: Atom,
    meanings: FxHashMap<Functor, Meaning>,
}

impl Names {
    pub fn new(atoms: &mut Atoms) -> Names {
        let functions = Function::ALL.map(|(it, name, arity)| (name, arity, Meaning::Function(it)));
        let connectives = Connective::ALL.map(|(it, name)| (name, 2, Meaning::Connective(it)));
        // GNU Prolog has a second name for each comparison, and names of its own for two connectives.
        let comparisons = [
            (["#=", "#=#"], Comparison::EQUAL),
            (["#\\=", "#\\=#"], Comparison::UNEQUAL),
            (["#=<", "#=<#"], Comparison::AT_MOST),
            (["#>=", "#>=#"], Comparison::AT_LEAST),
            (["#>", "#>#"], Comparison::GREATER),
            (["#<", "#<#"], Comparison::LESS),
        ];
        let comparisons = (comparisons.into_iter())
            .flat_map(|(names, it)| names.map(|name| (name, 2, Meaning::Comparison(it))));
        let others = [
            ("#<=>", 2, Meaning::Connective(Connective::EQUIVALENT)),
            ("#\\<=>", 2, Meaning::Connective(Connective::XOR)),
            ("##", 2, Meaning::Connective(Connective::XOR)),
            ("\\", 1, Meaning::Complement),
            ("?", 1, Meaning::Marked),
            ("#", 1, Meaning::Marked),
            ("#\\", 1, Meaning::Not),
            ("in", 2, Meaning::In),
            ("in_set", 2, Meaning::In),
            ("tuples_in", 2, Meaning::TuplesIn),
        ];
        let rows = functions
            .into_iter()
            .chain(connectives)
            .chain(comparisons)
            .chain(others);
        let meanings = rows
            .map(|(name, arity, meaning)| (Functor::new(atoms.intern_pinned(name), arity), meaning))
            .collect();
        Names {
            range: atoms.intern_pinned(".."),
            union: atoms.intern_pinned("\\/"),
            inf: atoms.intern_pinned("inf"),
            sup: atoms.intern_pinned("sup"),
            variable: atoms.unnameable("$variable"),
            propagator: atoms.unnameable("$propagator"),
            link: atoms.unnameable("$link"),
            bits: atoms.unnameable("$bits"),
            array: atoms.unnameable("$array"),
            search: atoms.unnameable("$search"),
            meanings,
        }
    }

    #[inline]
    pub fn meaning(&self, functor: Functor) -> Option<Meaning> {
        self.meanings.get(&functor).copied()
    }
}
