//! Lets native code call the host's builtins without leaving.
//!
//! The host is reached through a raw pointer, and what it has lent before a call of a builtin is
//! void after it. So nothing here keeps a reference across such a call.

use std::mem::MaybeUninit;

use crate::{AluOp, Cell, Host, ProcedureId, Reply, State, Terms};

/// The most arguments of a builtin that is called in this way.
pub(crate) const MAX_ARITY: usize = 8;

/// What a call gives when native code may go on, at the continuation or by failing.
pub(super) const PROCEEDED: i64 = 0;
pub(super) const FAILED: i64 = 1;
const STOPPED: i64 = 2;

/// Takes the procedure, the number of the builtin and its arity.
pub(super) type BuiltinCaller = extern "C" fn(*mut State, u64, u64, u64) -> i64;

/// Takes the code of an operation and two numbers. Gives the result, or else 0.
pub(super) type Computer = extern "C" fn(*mut State, usize, Cell, Cell) -> u64;

/// Makes native code able to reach the host and its parts. Gives the state that it is to run on.
#[inline(always)]
pub(super) fn connect<H: Host>(host: *mut H) -> *mut State {
    // SAFETY: the pointer comes from the one reference to the host, which the processor holds.
    let (memory, atoms, code) = unsafe { (*host).parts() };
    let shared = &mut memory.state.native;
    (shared.host, shared.call_builtin) = (host.cast(), Some(call::<H> as BuiltinCaller));
    shared.compute = Some(compute::<H>);
    (shared.atoms, shared.code) = (atoms, code);
    &raw mut *memory.state
}

extern "C" fn call<H: Host>(state: *mut State, procedure: u64, builtin: u64, arity: u64) -> i64 {
    let mut cells = [MaybeUninit::<Cell>::uninit(); MAX_ARITY];
    // SAFETY: native code passes the state that `connect` has given for a host of this type, and an
    // arity of at most `MAX_ARITY`. So many cells are written before they are read.
    let (host, reply) = unsafe {
        for number in 0..arity as usize {
            let argument = (*state).deref(*(*state).x.get_unchecked(number));
            cells.get_unchecked_mut(number).write(argument);
        }
        let arguments = std::slice::from_raw_parts(cells.as_ptr().cast(), arity as usize);
        let (host, procedure) = (
            (*state).native.host.cast::<H>(),
            ProcedureId(procedure as u32),
        );
        let host = &mut *host;
        let reply = host.call_builtin(procedure, builtin as u32, arguments);
        (host, reply)
    };
    let (memory, atoms, code) = host.parts();
    assert!(
        std::ptr::eq(&*memory.state, state),
        "the host has changed its memory"
    );
    let state = &mut *memory.state;
    (state.native.atoms, state.native.code) = (atoms, code);
    match reply {
        Reply::Proceed if super::may_enter(state) => PROCEEDED,
        Reply::Fail if super::may_enter(state) => FAILED,
        _ => {
            state.native.reply = reply;
            STOPPED
        }
    }
}

extern "C" fn compute<H: Host>(state: *mut State, code: usize, left: Cell, right: Cell) -> u64 {
    let op = AluOp::ALL[code].0;
    // SAFETY: as for `call`.
    let host = unsafe {
        if !is_for_host(&*state, op, left, right) {
            return 0;
        }
        &mut *(*state).native.host.cast::<H>()
    };
    let result = host.compute(op, [left, right]);
    let (memory, atoms, code) = host.parts();
    assert!(
        std::ptr::eq(&*memory.state, state),
        "the host has changed its memory"
    );
    (memory.state.native.atoms, memory.state.native.code) = (atoms, code);
    result.map_or(0, |cell| cell.0)
}

/// Whether the emulator is sure to leave an operation to the host.
#[inline(always)]
fn is_for_host(state: &State, op: AluOp, left: Cell, right: Cell) -> bool {
    if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
        let result = op.on_integers(left, right).and_then(Cell::try_integer);
        return result.is_none() && !op.gives_float();
    }
    let has_float = state.float(left).is_some() || state.float(right).is_some();
    !has_float || matches!(op, AluOp::Min | AluOp::Max)
}
