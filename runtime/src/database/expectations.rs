//! What the user's program may do while it runs. Code that was compiled to expect less is dropped.

use aip_compiler::{Passes, Redefinitions};
use aipsim::{Atom, Atoms, Cell, Functor, ProcedureId, Term};

use super::{Clause, Database, Signature};

/// The name and modes of each library predicate that looks up an argument in its caller's module.
static LIBRARY_MODES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modes.rs"));

/// What the compiler has to allow for.
pub(super) struct Expectations {
    pub redefinitions: Redefinitions,
    /// Whether the program has an attributed variable, or names one of the ways to make one.
    pub may_wake: bool,
    waking_names: [Cell; 4],
    /// Whether a clause names a builtin that assigns to an argument.
    pub may_assign: bool,
    assigning_names: [Cell; 3],
    /// Whether a clause may turn the flag `occurs_check` on, and so while the program's code runs.
    pub may_check_occurs: bool,
    /// The functor and the first argument of the goal that does so.
    occurs_check_setting: [Cell; 2],
    /// The flag `clpfd_monotonic`.
    is_monotonic: bool,
}

impl Expectations {
    pub fn new(atoms: &mut Atoms, builtins: &[Signature]) -> Expectations {
        let builtins = builtins.iter().map(|it| (it.name, it.modes));
        let waking = [("put_attr", 3), ("freeze", 2), ("dif", 2), ("when", 2)];
        let mut cell = |(name, arity)| Functor::new(atoms.intern_pinned(name), arity).cell();
        Expectations {
            may_wake: false,
            waking_names: waking.map(&mut cell),
            may_assign: false,
            assigning_names: [("setarg", 3), ("nb_setarg", 3), ("nb_linkarg", 3)].map(&mut cell),
            is_monotonic: false,
            may_check_occurs: false,
            occurs_check_setting: [
                cell(("set_prolog_flag", 2)),
                atoms.intern_pinned("occurs_check").into(),
            ],
            redefinitions: Redefinitions::new(builtins.chain(LIBRARY_MODES.iter().copied()), atoms),
        }
    }
}

impl Database {
    /// Once a binding can wake a goal, no index may skip a head for the sake of its guard.
    pub(crate) fn expect_woken_goals(&mut self) {
        if !std::mem::replace(&mut self.expectations.may_wake, true) {
            self.drop_all_code();
        }
    }

    /// The flag `clpfd_monotonic`.
    #[inline]
    pub(crate) fn is_monotonic(&self) -> bool {
        self.expectations.is_monotonic
    }

    /// Code has the comparisons of `library(clpfd)` in line, and they depend on this flag.
    pub(crate) fn set_monotonic(&mut self, is_on: bool) {
        if std::mem::replace(&mut self.expectations.is_monotonic, is_on) != is_on {
            self.drop_all_code();
        }
    }

    /// Notes whether a new rule may redefine predicates, assign, or make an attributed variable.
    pub(super) fn note_goals(&mut self, atoms: &Atoms, id: ProcedureId, rule: &Clause) {
        if !self.is_users(id) {
            return;
        }
        let (module, expected) = (self.key(id).module, &mut self.expectations);
        let names_one_of = |names: &[Cell]| rule.record.cells.iter().any(|it| names.contains(it));
        let may_wake = !expected.may_wake && names_one_of(&expected.waking_names);
        let may_assign = !expected.may_assign && names_one_of(&expected.assigning_names);
        expected.may_assign |= may_assign;
        let may_redefine =
            (expected.redefinitions).note_body(&rule.record, rule.as_run()[1], module, atoms);
        let sets_check = |goal: &[Cell]| {
            goal[..2] == expected.occurs_check_setting && goal[2] != Atom::FALSE.into()
        };
        let may_check = !expected.may_check_occurs && rule.record.cells.windows(3).any(sets_check);
        expected.may_check_occurs |= may_check;
        let minds_assigning = expected.may_wake || self.settings.passes.contains(Passes::LIFT);
        if may_redefine || may_check || may_assign && minds_assigning {
            self.drop_user_code();
        }
        if may_wake {
            self.expect_woken_goals();
        }
    }

    /// Notes whether a query may redefine predicates while compiled code is running.
    pub(crate) fn note_query(&mut self, atoms: &Atoms, goal: &Term, module: Atom) {
        let redefinitions = &mut self.expectations.redefinitions;
        if redefinitions.note_query(&goal.record, goal.root, module, atoms) {
            self.drop_user_code();
        }
    }
}
