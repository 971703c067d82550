//! Cranelift, the calling convention of native code, and the two stubs that enter and leave it.
//!
//! Every native function takes the clock, H and the first argument registers, and finds the
//! [`State`] in the pinned register. It ends in a tail call of another, or returns the number of a
//! side exit with the clock and H. A caller leaves out the arguments that are not live.

use std::mem::offset_of;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Function, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use super::arena::Arena;
use crate::{CELL_BYTES, State};

/// How many of the AIP's registers are passed in the machine's.
pub(super) const PASSED: usize = 4;
pub(super) const TRUSTED: MemFlagsData = MemFlagsData::trusted();
pub(super) const CLOCK: i32 = offset_of!(State, clock) as i32;
pub(super) const H: i32 = offset_of!(State, h) as i32;

/// Where a register lies in the [`State`].
pub(super) fn register_offset(number: usize) -> i32 {
    (offset_of!(State, x) + number * CELL_BYTES) as i32
}

pub(super) fn signature(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params.resize(parameters, AbiParam::new(I64));
    signature.returns.resize(results, AbiParam::new(I64));
    signature
}

/// The signature of a native function that is passed so many registers.
pub(super) fn native_signature(registers: usize) -> Signature {
    signature(CallConv::Tail, 2 + registers, 3)
}

/// The convention of `extern "C"`.
pub(super) const HOST_CONVENTION: CallConv = if cfg!(windows) {
    CallConv::WindowsFastcall
} else {
    CallConv::SystemV
};

/// Gives a function its signature and first block, and gives a cursor there and the parameters.
pub(super) fn begin(function: &mut Function, signature: Signature) -> (FuncCursor<'_>, Vec<Value>) {
    let block = function.dfg.make_block();
    function.layout.append_block(block);
    let parameters = signature.params.iter();
    let parameters = parameters
        .map(|_| function.dfg.append_block_param(block, I64))
        .collect();
    function.signature = signature;
    (FuncCursor::new(function).at_bottom(block), parameters)
}

pub(super) struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    arena: Arena,
    /// The offset of the stub that Rust calls.
    gate: u32,
}

impl Backend {
    /// `None` if Cranelift does not know this machine, or the system refuses executable memory.
    pub fn new() -> Option<Backend> {
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) {
            "true"
        } else {
            "false"
        };
        // The translator folds what it knows as it goes, which leaves the optimiser little to find.
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", verify),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).ok()?;
        }
        if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            return None;
        }
        let isa = cranelift_native::builder().ok()?;
        let mut backend = Backend {
            isa: isa.finish(settings::Flags::new(flags)).ok()?,
            context: Context::new(),
            arena: Arena::new()?,
            gate: 0,
        };
        // At offset 0, it is what every instruction without native code leads to.
        write_way_out(backend.blank_function());
        backend.install()?;
        write_gate(backend.blank_function());
        backend.gate = backend.install()?;
        Some(backend)
    }

    /// The address that offsets of native code count from.
    pub fn base(&self) -> usize {
        self.arena.base().expose_provenance()
    }

    pub fn is_full(&self, max_bytes: usize) -> bool {
        self.arena.is_full(max_bytes)
    }

    pub fn blank_function(&mut self) -> &mut Function {
        self.context.clear();
        &mut self.context.func
    }

    /// Compiles the function that has been written, and gives its offset.
    pub fn install(&mut self) -> Option<u32> {
        let compiled = self
            .context
            .compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{compiled:?}");
        let compiled = compiled.ok()?;
        debug_assert!(compiled.buffer.relocs().is_empty());
        self.arena.add(compiled.code_buffer())
    }

    /// Runs the native code at P. Gives 0 after a jump to an instruction that has none, and else
    /// one more than the number of the side exit.
    #[inline(always)]
    pub fn call(&self, state: *mut State) -> usize {
        type Gate = extern "C" fn(*mut State, *const u8) -> usize;
        let at = |offset: u32| self.arena.base().wrapping_add(offset as usize);
        // SAFETY: the state is that of a host which has just been connected.
        let target = at(unsafe { (*state).p }.op().profile.native.get());
        // SAFETY: `write_gate` made a function of this type there. What it calls touches the same
        // memory as the emulator would.
        let gate = unsafe { std::mem::transmute::<*const u8, Gate>(at(self.gate)) };
        gate(state, target)
    }
}

fn write_way_out(function: &mut Function) {
    let (mut cursor, parameters) = begin(function, native_signature(PASSED));
    let state = cursor.ins().get_pinned_reg(I64);
    for (number, &value) in parameters[2..].iter().enumerate() {
        cursor
            .ins()
            .store(TRUSTED, value, state, register_offset(number));
    }
    let none = cursor.ins().iconst(I64, 0);
    cursor.ins().return_(&[none, parameters[0], parameters[1]]);
}

fn write_gate(function: &mut Function) {
    let (mut cursor, parameters) = begin(function, signature(HOST_CONVENTION, 2, 1));
    let (state, target) = (parameters[0], parameters[1]);
    let callers = cursor.ins().get_pinned_reg(I64);
    cursor.ins().set_pinned_reg(state);
    let offsets = [CLOCK, H]
        .into_iter()
        .chain((0..PASSED).map(register_offset));
    let arguments: Vec<Value> = offsets
        .map(|at| cursor.ins().load(I64, TRUSTED, state, at))
        .collect();
    let native = cursor.func.import_signature(native_signature(PASSED));
    let call = cursor.ins().call_indirect(native, target, &arguments);
    let results = cursor.func.dfg.inst_results(call).to_vec();
    let state = cursor.ins().get_pinned_reg(I64);
    cursor.ins().store(TRUSTED, results[1], state, CLOCK);
    cursor.ins().store(TRUSTED, results[2], state, H);
    cursor.ins().set_pinned_reg(callers);
    cursor.ins().return_(&results[..1]);
}
