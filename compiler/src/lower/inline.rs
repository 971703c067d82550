//! The `inline` pass: arithmetic, unification and tests become instructions (the paper's §3).
//!
//! ```text
//! put_variable    Y1, A1
//! put_structure   '+'/2, A2               load_number     A1, A1
//! unify_value     X3                =>    add_immediate   A1, 1, A1
//! unify_constant  1
//! call            is/2
//! ```
//!
//! Here the calls become goals of their own. `generate/inline.rs` makes their instructions.

use aipsim::{Cell, Condition, ProcedureKey, Tag, Tags};

use super::lowering::Lowering;
use super::{builtins, test_names};
use crate::ir::goal::{Branch, Goal, Test};
use crate::ir::passes::Passes;

/// The in-line form of a builtin, if it has one.
pub fn builtin(lowering: &mut Lowering, key: ProcedureKey, arguments: &[Cell]) -> Option<Goal> {
    let passes = lowering.setting.passes;
    if !passes.contains(Passes::INLINE) {
        return None;
    }
    let name = lowering.setting.atoms.text(key.functor.name());
    Some(match (name, arguments) {
        (_, &[of]) => Goal::Test(Test::Tags(test_names::type_test(name)?, of)),
        ("=", &[left, right]) => Goal::Unify(vec![(left, right)]),
        ("\\=", &[left, right]) => Goal::negation(vec![Goal::Unify(vec![(left, right)])]),
        // A bare variable is likely to hold an expression, which the routine keeps on the AIP.
        ("is", &[result, bare]) if bare.is(Tag::Ref) && passes.contains(Passes::BUILTINS) => {
            if !passes.contains(Passes::SHALLOW) {
                return None;
            }
            let is_number = Goal::Test(Test::Tags(Tags::NUMBER, bare));
            Goal::Choice(vec![
                Branch::when(vec![is_number], vec![Goal::Is(result, bare)]),
                Branch::plain(vec![builtins::call(lowering, key, arguments.to_vec())]),
            ])
        }
        ("is", &[result, expression]) => Goal::Is(result, expression),
        (_, &[left, right]) => Goal::Test(test_names::comparison(name, left, right)?),
        _ => return None,
    })
}

/// The test that follows `atom/1` or `callable/1` where `[]` is neither, though it has an atom's tag.
pub fn not_empty_list(lowering: &Lowering, key: ProcedureKey, arguments: &[Cell]) -> Option<Goal> {
    let setting = lowering.setting;
    let is_test = matches!(setting.atoms.text(key.functor.name()), "atom" | "callable");
    (is_test && setting.program.sets_empty_list_apart(key.module))
        .then(|| Goal::Test(Test::Order(Condition::NotEqual, arguments[0], Cell::NIL)))
}
