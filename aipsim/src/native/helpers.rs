//! The Rust functions that native code calls. They find the clock and H in the [`State`].

use super::builtins::{BuiltinCaller, Computer};
use super::exit::{Arrival, Way};
use crate::state::ticks;
use crate::{AluOp, Atoms, Cell, CodeAddress, CodeSpace, Reply, State, Terms};

/// The part of the [`State`] that only native code and its helpers use.
#[repr(C)]
pub(crate) struct Shared {
    /// The [`Arrival`] at the native function that is running.
    pub(super) arrival: u64,
    /// The outcome of the unification that gave [`LEAVE`].
    pub(super) unified: bool,
    /// What the builtin has replied, if native code has had to leave after it.
    pub(super) reply: Reply,
    /// The rest is set each time that native code is entered.
    pub(super) host: *mut (),
    pub(super) call_builtin: Option<BuiltinCaller>,
    pub(super) compute: Option<Computer>,
    pub(super) atoms: *const Atoms,
    pub(super) code: *mut CodeSpace,
}

// SAFETY: the pointers are followed only within the call that has set them.
unsafe impl Send for Shared {}

/// A helper takes two operands. Most give a truth value, or [`LEAVE`].
pub(super) type Helper = extern "C" fn(&mut State, Cell, Cell) -> i64;

/// Tells native code to take its side exit.
pub(super) const LEAVE: i64 = 2;

#[inline(always)]
fn charge_words(state: &mut State, words: u64) {
    state.clock = state
        .clock
        .wrapping_add(ticks(words * state.costs.data_word));
}

pub(super) extern "C" fn unify(state: &mut State, left: Cell, right: Cell) -> i64 {
    let (unified, words) = state.unify_in_line(left, right);
    state.clock = state.clock.wrapping_add(state.price_words(words));
    if state.attention {
        state.native.unified = unified;
        return LEAVE;
    }
    unified.into()
}

/// Like [`unify`], with every binding trailed.
pub(super) extern "C" fn unify_in_attempt(state: &mut State, left: Cell, right: Cell) -> i64 {
    let hb = std::mem::replace(&mut state.hb, State::TRAIL_ALL);
    let outcome = unify(state, left, right);
    state.hb = hb;
    outcome
}

/// Charges for a walk that has changed nothing. The emulator repeats one that is very long.
#[inline(always)]
fn walked(state: &mut State, outcome: i64, words: u64) -> i64 {
    if words * state.costs.data_word >= State::MANY_CYCLES {
        return LEAVE;
    }
    charge_words(state, words);
    outcome
}

pub(super) extern "C" fn identical(state: &mut State, left: Cell, right: Cell) -> i64 {
    let (identical, words) = state.identical(left, right);
    walked(state, identical.into(), words)
}

/// Gives -1, 0 or 1.
pub(super) extern "C" fn compare(state: &mut State, left: Cell, right: Cell) -> i64 {
    // SAFETY: the processor that entered native code is borrowed until it returns.
    let atoms = unsafe { &*state.native.atoms };
    let (order, words) = state.compare_dereferenced(atoms, left, right);
    walked(state, order as i64, words)
}

/// What [`handle_state`] gives if the instruction jumps. No term is a reference to nothing.
pub(super) const REFUSED: i64 = 0;

/// Executes the instruction at a place, whose operands are in the [`State`].
pub(super) extern "C" fn handle_state(state: &mut State, place: Cell, _: Cell) -> i64 {
    let (result, words) = state.handle_state(&CodeAddress::from_word(place).op().instr);
    state.clock = state.clock.wrapping_add(state.price_words(words));
    // Native code looks only at the clock, and must stop where the emulator does.
    if state.attention {
        state.set_deadline(1);
    }
    result.map_or(REFUSED, |term| term.0 as i64)
}

/// Gives -1, 0 or 1 for two integers, of which at least one is big.
pub(super) extern "C" fn compare_big(state: &mut State, left: Cell, right: Cell) -> i64 {
    let words = state.number_words(left) + state.number_words(right);
    match (state.digits(left), state.digits(right)) {
        (Some(left), Some(right)) if words > 0 => {
            let order = left.compare(&right);
            walked(state, order as i64, words)
        }
        _ => LEAVE,
    }
}

/// Gives the power of two unboxed integers if that is one too, and else 0.
pub(super) extern "C" fn raise(_: &mut State, base: Cell, exponent: Cell) -> i64 {
    let operands = base.as_integer().zip(exponent.as_integer());
    let power = operands.and_then(|(base, exponent)| AluOp::Raise.on_integers(base, exponent));
    power
        .and_then(Cell::try_integer)
        .map_or(0, |it| it.0 as i64)
}

/// Gives the quotient of two unboxed integers if that is one too, and else 0.
pub(super) extern "C" fn divide_exactly(_: &mut State, dividend: Cell, divisor: Cell) -> i64 {
    let operands = dividend.as_integer().zip(divisor.as_integer());
    let quotient =
        operands.and_then(|(dividend, divisor)| AluOp::Divide.exactly(dividend, divisor));
    (quotient.and_then(Cell::try_integer)).map_or(0, |it| it.0 as i64)
}

/// Gives the compound.
pub(super) extern "C" fn put_functor(state: &mut State, name: Cell, arity: Cell) -> i64 {
    let (term, words) = state.put_functor(name, arity);
    charge_words(state, words);
    term.0 as i64
}

/// Does all of the `execute_goal` at `caller` but the jump. Gives where to, or 0 if nowhere.
pub(super) extern "C" fn execute_goal(state: &mut State, extra: Cell, caller: Cell) -> i64 {
    let Some((key, words)) = state.spread_goal(extra.0 as usize) else {
        return 0;
    };
    charge_words(state, words);
    // SAFETY: as for `compare`. Adding a procedure moves nothing that native code points at.
    let code = unsafe { &mut *state.native.code };
    let procedure = code.goal_procedure(key);
    state.counted.inferences += procedure.inferences;
    state.caller = CodeAddress::from_word(caller);
    let arrival = Arrival {
        at: procedure.entry,
        way: Way::Call,
        arguments: key.functor.arity() as u32,
    };
    state.native.arrival = arrival.word();
    procedure.entry.word().0 as i64
}
