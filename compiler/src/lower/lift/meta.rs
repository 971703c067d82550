//! The system's meta-predicates that do nothing with their goals but call them.
//!
//! The table is fixed, so code is the same whether a library is loaded or not. It leaves out those
//! that show their goal to the program, such as `freeze/2` and `assertion/1`.

use aipsim::{Atoms, Cell, Functor, ProcedureKey, Record, Terms};

use super::shapes;
use crate::ir::source::{Program, SourceClause};
use crate::lower::test_names;

/// What a predicate does with an argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Data,
    /// It calls it once, and undoes the bindings. Only the arguments after it can be left bound.
    Undone,
    /// It calls it once, and keeps the bindings.
    Once,
    /// It calls it once, perhaps after it has returned.
    Later,
    /// It calls it in a way to which every variable of the goal matters.
    Whole,
    /// The same, and the goal may have the form `Variables^Goal`.
    Quantified,
    /// It calls it with so many more arguments, before it returns.
    Closure(usize),
}

#[derive(Clone)]
pub struct MetaPredicate {
    /// The library that defines it, unless it is a builtin.
    pub library: Option<&'static str>,
    pub uses: Vec<Use>,
}

impl MetaPredicate {
    /// The system's predicate of a name and arity.
    pub fn named(atoms: &Atoms, functor: Functor) -> Option<MetaPredicate> {
        use Use::{Closure, Data, Later, Once, Quantified, Undone, Whole};
        const SEQUENCES: Option<&str> = Some("solution_sequences");
        let arity = functor.arity();
        // The arguments that a row leaves out at the end are data.
        let (library, first): (_, &[Use]) = match (atoms.text(functor.name()), arity) {
            ("\\+" | "not", 1) => (None, &[Undone]),
            ("forall", 2) => (None, &[Undone, Undone]),
            ("call" | "once" | "ignore", 1) => (None, &[Once]),
            ("call", 2..=8) => (None, &[Closure(arity - 1)]),
            ("findall", 3 | 4) => (None, &[Data, Undone]),
            ("bagof" | "setof", 3) => (None, &[Data, Quantified]),
            ("catch", 3) => (None, &[Once, Data, Once]),
            ("call_cleanup", 2) => (None, &[Once, Later]),
            ("setup_call_cleanup", 3) => (Some("control"), &[Once, Once, Later]),
            ("call_with_cycle_limit", 3) => (Some("control"), &[Once]),
            ("call_with_time_limit", 2) => (Some("control"), &[Data, Once]),
            ("aggregate_all", 3) => (Some("aggregate"), &[Data, Undone]),
            ("aggregate_all", 4) => (Some("aggregate"), &[Data, Data, Undone]),
            ("aggregate", 3) => (Some("aggregate"), &[Data, Quantified]),
            ("aggregate", 4) => (Some("aggregate"), &[Data, Data, Quantified]),
            ("foreach", 2) => (Some("aggregate"), &[Whole, Whole]),
            ("maplist", 2..=7) | ("foldl" | "scanl", 4..=7) => {
                (Some("apply"), &[Closure(arity - 1)])
            }
            ("include" | "exclude", 3) | ("partition", 4) => (Some("apply"), &[Closure(1)]),
            ("convlist", 3) | ("partition", 5) => (Some("apply"), &[Closure(2)]),
            ("limit" | "offset" | "distinct", 2) | ("reduced", 3) => (SEQUENCES, &[Data, Once]),
            ("call_nth", 2) => (SEQUENCES, &[Once]),
            ("findnsols", 4 | 5) => (SEQUENCES, &[Data, Data, Once]),
            ("distinct" | "reduced", 1) => (SEQUENCES, &[Whole]),
            ("order_by", 2) => (SEQUENCES, &[Data, Whole]),
            ("predsort", 3) => (Some("sort"), &[Closure(3)]),
            ("max_member" | "min_member", 3) => (Some("lists"), &[Closure(2)]),
            ("map_list_to_pairs", 3) => (Some("pairs"), &[Closure(2)]),
            ("map_assoc", 2 | 3) => (Some("assoc"), &[Closure(arity - 1)]),
            ("rb_map", 2 | 3) => (Some("rbtrees"), &[Data, Closure(arity - 1)]),
            ("rb_apply" | "rb_partial_map", 4) => (Some("rbtrees"), &[Data, Data, Closure(2)]),
            ("rb_fold", 4) => (Some("rbtrees"), &[Closure(3)]),
            ("mapargs" | "mapsubterms" | "mapsubterms_var", 3) => (Some("terms"), &[Closure(2)]),
            ("foldsubterms", 4 | 5) => (Some("terms"), &[Closure(arity - 1)]),
            ("call_det", 2) => (Some("gnu"), &[Once]),
            ("with_output_to", 2) => (Some("output"), &[Data, Once]),
            ("time", 1) => (Some("timing"), &[Once]),
            _ => return None,
        };
        let mut uses = first.to_vec();
        uses.resize(arity, Data);
        Some(MetaPredicate { library, uses })
    }

    /// The same, if a call of `key` reaches it and not a predicate of the program's own.
    pub fn reached(program: &dyn Program, atoms: &Atoms, key: ProcedureKey) -> Option<Self> {
        MetaPredicate::named(atoms, key.functor).filter(|it| match it.library {
            Some(library) => program.is_from_library(key, library),
            None => program.is_builtin(key),
        })
    }
}

/// Whether `unfold` replaces the builtin of a name by the goals that it is given.
pub fn is_control(atoms: &Atoms, functor: Functor) -> bool {
    matches!(
        (atoms.text(functor.name()), functor.arity()),
        ("\\+" | "not" | "call" | "once" | "ignore", 1) | ("forall", 2)
    )
}

/// Whether a goal runs faster as a clause than through `call/1`.
pub fn gains_by_compiling(record: &Record, atoms: &Atoms, goal: Cell) -> bool {
    let is_arithmetic = |functor: Functor| {
        let name = atoms.text(functor.name());
        functor.arity() == 2 && (name == "is" || test_names::comparison(name, (), ()).is_some())
    };
    let gains = |functor| is_arithmetic(functor) || MetaPredicate::named(atoms, functor).is_some();
    (shapes::is_construct(record, goal) || record.functor(goal).is_some_and(gains))
        && shapes::is_body(record, goal)
}

/// Whether an argument of any predicate looks like something to lift.
pub fn looks_liftable(record: &Record, atoms: &Atoms, argument: Cell) -> bool {
    shapes::is_construct(record, argument) && shapes::is_body(record, argument)
        || shapes::lambda(record, atoms, argument).is_some()
}

/// Whether a clause may have something to lift. `with_control` says whether that includes the goal
/// of a builtin that `unfold` would replace.
pub fn may_lift(clause: &SourceClause, atoms: &Atoms, with_control: bool) -> bool {
    let record = clause.record;
    let (mut pending, mut is_checked) = (vec![clause.body], false);
    for _ in 0..=4 * record.cells.len() {
        let Some(goal) = pending.pop() else {
            break;
        };
        let (Some(functor), arguments) = (record.functor(goal), record.arguments(goal)) else {
            continue;
        };
        if shapes::is_construct(record, goal) || !with_control && is_control(atoms, functor) {
            pending.extend(arguments);
            continue;
        }
        let meta = MetaPredicate::named(atoms, functor);
        for (position, &argument) in arguments.iter().enumerate() {
            let is_lambda = shapes::sides(record, atoms, argument, ">>").is_some();
            let usage = meta.as_ref().map(|it| it.uses[position]);
            if usage == Some(Use::Data)
                || record.functor(argument).is_none()
                || usage.is_none() && !is_lambda && !shapes::is_construct(record, argument)
            {
                continue;
            }
            if !std::mem::replace(&mut is_checked, true)
                && !shapes::are_trees(record, [clause.head, clause.body])
            {
                return false;
            }
            let goal = shapes::without_carets(record, argument);
            // A library's loop is written out even for a plain goal.
            if meta.as_ref().is_some_and(|it| it.library.is_some())
                || looks_liftable(record, atoms, argument)
                || usage.is_some() && gains_by_compiling(record, atoms, goal)
            {
                return true;
            }
        }
    }
    false
}
