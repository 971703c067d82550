//! The `shallow` pass: a head and its guard are tried before any choice point is pushed.
//!
//! ```text
//! try_me_else     L1, 3                   test_numbers    ge, A1, A2, L1
//! test_numbers    ge, A1, A2, fail  =>
//! neck_cut
//! ```
//!
//! While a guard only tests, its failure is a plain branch. Its first binding opens an `attempt`,
//! which undoes bindings at a fraction of a choice point's cost. `dispatch/shallow.rs` finds
//! the guards that exclude each other.

use aipsim::{Instr, Label};

use super::emitter::{Emitter, Guard};
use super::state::{PathState, ValueId};
use crate::analyse::types::Knowledge;
use crate::ir::fact::Side;
use crate::ir::goal::{Branch, Test};
use crate::ir::guard;

/// Starts a guard whose failure goes to `otherwise`.
pub fn begin_guard(code: &mut Emitter, otherwise: Label) {
    let mut before = PathState::default();
    before.variables.clone_from(&code.state.variables);
    before.unsaved.clone_from(&code.state.unsaved);
    code.guard = Some(Guard {
        otherwise,
        attempting: false,
        failed: None,
        sole_test: None,
        outer: code.guard.take().map(Box::new),
        before,
    });
}

/// Ends a guard by `ending` if it has opened an attempt. Gives the state in which its failure
/// arrives, if it can fail, and whether there was an attempt.
pub fn end_guard(code: &mut Emitter, ending: Instr) -> (Option<PathState>, bool) {
    let mut guard = code.guard.take().expect("a guard");
    code.guard = guard.outer.map(|outer| *outer);
    if guard.attempting && !code.state.unreachable {
        if let Instr::Commit {} = ending {
            // The commit also removes what woken goals leave.
            code.settle();
            code.state.choices = guard.failed.as_ref().map_or(0, |it| it.choices);
        }
        code.emit(ending);
        code.note_interruption();
    }
    if guard.attempting {
        code.attempt = None;
    }
    let may_wake = code.may_wake();
    if let Some(failed) = &mut guard.failed {
        (failed.variables, failed.unsaved) = (guard.before.variables, guard.before.unsaved);
        if let Some(test) = guard.sole_test {
            failed.assume(test, false);
        }
        // The failure undoes the bindings of the goals that the guard has woken, but not `nb_setarg/3`.
        if guard.attempting {
            failed.forget_assignable();
            if may_wake {
                failed.forget_fields();
            }
        }
    }
    (guard.failed, guard.attempting)
}

/// The label to which a failure goes from here. `test` is the test that fails, if it is one whose
/// outcome can be remembered.
pub fn failure_label(code: &mut Emitter, test: Option<Test<Side<ValueId>>>) -> Label {
    let Some(guard) = code.guard.as_mut().filter(|it| !it.attempting) else {
        return Label::FAIL;
    };
    guard.sole_test = test.filter(|_| guard.failed.is_none());
    guard.failed.get_or_insert_with(|| code.state.clone());
    guard.otherwise
}

pub fn fail(code: &mut Emitter) {
    let target = failure_label(code, None);
    code.go_to(target);
}

/// Opens the attempt of the guard in hand, if there is one. It comes before anything that can bind.
fn open_attempt(code: &mut Emitter) {
    let otherwise = failure_label(code, None);
    if let Some(guard) = code.guard.as_mut().filter(|it| !it.attempting) {
        guard.attempting = true;
        code.attempt = Some(otherwise);
        code.emit(Instr::Attempt { otherwise });
    }
}

/// Emits an instruction that can bind variables.
pub fn emit_binding(code: &mut Emitter, instr: Instr) {
    open_attempt(code);
    code.emit(instr);
    code.state.unsettled = true;
    code.state.forget_unbound();
}

/// Prepares the guard in hand for a choice inside it. No branch runs before all the others, so the
/// guard's state at failure is fixed, and its attempt opened, before the choice.
pub fn enter_choice_in_guard(code: &mut Emitter, branches: &[Branch]) {
    if code.guard.is_some() && !guard::is_test_chain(branches, guard::is_pure) {
        open_attempt(code);
    }
    failure_label(code, None);
}
