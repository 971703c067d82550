//! The control constructs, and bodies that are arguments of other goals.

use aipsim::{Atom, Cell, Functor, ProcedureKey, Terms};

use super::builtins;
use super::lowering::{Lowering, Scope};
use crate::ir::goal::Goal;
use crate::ir::guard;
use crate::ir::passes::Passes;
use crate::ir::source::TooLarge;

pub const CONJUNCTION: Functor = Functor::new(Atom::COMMA, 2);
pub const DISJUNCTION: Functor = Functor::new(Atom::SEMICOLON, 2);
pub const IF_THEN: Functor = Functor::new(Atom::ARROW, 2);
pub const SOFT_IF_THEN: Functor = Functor::new(Atom::SOFT_ARROW, 2);
pub const NEGATION: Functor = Functor::new(Atom::NOT_PROVABLE, 1);
pub const QUALIFIED: Functor = Functor::new(Atom::COLON, 2);
pub const CUT: Functor = Functor::new(Atom::CUT, 0);
pub const TRUE: Functor = Functor::new(Atom::TRUE, 0);
pub const FAIL: Functor = Functor::new(Atom::FAIL, 0);
pub const FALSE: Functor = Functor::new(Atom::FALSE, 0);
/// The name of the builtin `system:'$inference'/3`, which becomes the mark of the same name.
pub const INFERENCE: &str = "$inference";

/// Whether both arguments of a control construct are bodies.
pub fn joins_goals(functor: Functor) -> bool {
    matches!(functor, CONJUNCTION | DISJUNCTION | IF_THEN | SOFT_IF_THEN)
}

/// The predicate whose call a goal counts, if the goal is one of those that `lift` writes for that.
pub fn counted_call(
    lowering: &Lowering,
    key: ProcedureKey,
    arguments: &[Cell],
) -> Option<ProcedureKey> {
    let &[module, name, arity] = arguments else {
        return None;
    };
    if key.module != Atom::SYSTEM || lowering.setting.atoms.text(key.functor.name()) != INFERENCE {
        return None;
    }
    let arity = u8::try_from(arity.as_integer()?).ok()?;
    Some(ProcedureKey {
        module: module.as_atom()?,
        functor: Functor::new(name.as_atom()?, arity.into()),
    })
}

/// The goals of a body whose cuts are local to it.
pub fn opaque(lowering: &mut Lowering, body: Cell, module: Atom) -> Result<Vec<Goal>, TooLarge> {
    let level = lowering.new_variable().0;
    let mut goals = lowering.goals(body, Scope { module, level })?;
    if lowering.cut_levels.contains(&level) {
        goals.insert(0, Goal::Mark(level));
    }
    Ok(goals)
}

/// Goals that give the first solution of `goals`.
pub fn once(lowering: &mut Lowering, mut goals: Vec<Goal>) -> Vec<Goal> {
    if !goals.iter().all(guard::is_pure) {
        let level = lowering.new_variable().0;
        goals.insert(0, Goal::Mark(level));
        goals.push(Goal::Cut(level));
    }
    goals
}

/// The goals for the goal argument of a control predicate, if what it means is known before it runs.
pub fn meta_argument(
    lowering: &mut Lowering,
    term: Cell,
    module: Atom,
) -> Result<Option<Vec<Goal>>, TooLarge> {
    if lowering.store.variable(term).is_some() && lowering.setting.passes.contains(Passes::BUILTINS)
    {
        let key = ProcedureKey {
            module,
            functor: Functor::new(Atom::CALL, 1),
        };
        return Ok(Some(vec![builtins::call(lowering, key, vec![term])]));
    }
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        lowering.count_goal()?;
        match lowering.store.functor(term) {
            None => return Ok(None),
            Some(functor) if joins_goals(functor) => pending.extend(lowering.store.arguments(term)),
            Some(_) => {}
        }
    }
    opaque(lowering, term, module).map(Some)
}
