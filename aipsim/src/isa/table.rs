//! The instruction table.
//!
//! A row gives the name, the mnemonic, the operands with their roles, the flow, the data words that
//! are always touched, and whether it always jumps. What depends on the data is charged as it
//! happens: a read per link of a reference chain, a write per binding and per trail entry, a jump
//! per taken test, and a read and a jump per failure.

use super::operand::role;
use super::{Description, Flow, Operand};

macro_rules! instructions {
    ($(
        $(#[doc = $doc:literal])+
        $name:ident $mnemonic:literal { $($field:ident: $role:ident),* }
            $flow:ident, $data:literal, $jumps:literal;
    )*) => {
        /// An instruction with its operands.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Instr {
            $($(#[doc = $doc])+ $name { $($field: role::$role),* },)*
        }

        /// An instruction without its operands. Its value is its code in an instruction word, so
        /// new rows go at the end of the table.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode { $($name,)* }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$name,)*];

            pub fn description(self) -> &'static Description {
                static ROWS: &[Description] = &[$(Description {
                    mnemonic: $mnemonic,
                    operands: &[$((stringify!($field), stringify!($role))),*],
                    flow: Flow::$flow,
                    data_words: $data,
                    jumps: $jumps,
                    summary: concat!($($doc),+),
                },)*];
                &ROWS[self as usize]
            }

            /// The instruction with default operands, for a decoder to fill in.
            pub fn blank(self) -> Instr {
                match self {
                    $(Opcode::$name => Instr::$name { $($field: Default::default()),* },)*
                }
            }
        }

        impl Instr {
            pub fn opcode(&self) -> Opcode {
                match self { $(Instr::$name { .. } => Opcode::$name,)* }
            }

            /// Lets `visit` change each operand, in the order of the table.
            #[inline]
            pub fn operands_mut(&mut self, mut visit: impl FnMut(Operand)) {
                match self {
                    $(Instr::$name { $($field),* } => { $(visit(Operand::$role($field));)* })*
                }
            }
        }
    };
}

instructions! {
    /// Copies an argument to a register.
    GetVariable "get_variable" { to: Write, from: Read } Next, 0, false;
    /// Copies a register to a slot.
    GetVariableY "get_variable" { to: WriteSlot, from: Read } Next, 1, false;
    /// Unifies two registers.
    GetValue "get_value" { left: Read, right: Read } MayFail, 0, false;
    /// Unifies a slot with a register.
    GetValueY "get_value" { left: ReadSlot, right: Read } MayFail, 1, false;
    /// Unifies a register with an atom or an unboxed integer.
    GetConstant "get_constant" { constant: Constant, from: Read } MayFail, 0, false;
    /// Unifies a register with a float, a big integer or a string.
    GetLiteral "get_literal" { literal: Literal, from: Read } MayFail, 0, false;
    /// Starts to read a list cell, or binds a variable to a new one and starts to write.
    GetList "get_list" { from: Read } MayFail, 0, false;
    /// Starts to read a structure, or binds a variable to a new one and starts to write.
    GetStructure "get_structure" { functor: Functor, from: Read } MayFail, 1, false;

    /// Makes a variable on the heap and puts it in two registers, which may be the same.
    PutVariable "put_variable" { copy: Write, to: Write } Next, 1, false;
    /// Makes a slot a variable and puts a reference to it in a register.
    PutVariableY "put_variable" { slot: WriteSlot, to: Write } Next, 1, false;
    /// Copies a register to an argument.
    PutValue "put_value" { from: Read, to: Write } Next, 0, false;
    /// Copies a slot to a register.
    PutValueY "put_value" { from: ReadSlot, to: Write } Next, 1, false;
    /// Dereferences a slot, and moves it to the heap if it is unbound in this environment.
    PutUnsafeValue "put_unsafe_value" { from: ReadSlot, to: Write } Next, 1, false;
    /// Loads an atom or an unboxed integer.
    PutConstant "put_constant" { constant: Constant, to: Write } Next, 0, false;
    /// Copies a float, a big integer or a string to the heap.
    PutLiteral "put_literal" { literal: Literal, to: Write } Next, 0, false;
    /// Starts to write a list cell.
    PutList "put_list" { to: Write } Next, 0, false;
    /// Starts to write a structure.
    PutStructure "put_structure" { functor: Functor, to: Write } Next, 1, false;

    /// Reads the next argument into a register, or writes a new variable.
    UnifyVariable "unify_variable" { to: Write } Next, 1, false;
    /// Reads the next argument into a slot, or writes a new variable.
    UnifyVariableY "unify_variable" { to: WriteSlot } Next, 2, false;
    /// Unifies the next argument with a register that does not refer to the stack, or writes it.
    UnifyValue "unify_value" { from: Read } MayFail, 1, false;
    /// Unifies the next argument with a slot that does not refer to the stack, or writes it.
    UnifyValueY "unify_value" { from: ReadSlot } MayFail, 2, false;
    /// Like `unify_value`, but writing dereferences, and moves a variable off the stack.
    UnifyLocalValue "unify_local_value" { from: Read } MayFail, 1, false;
    /// Like `unify_value`, but writing dereferences, and moves a variable off the stack.
    UnifyLocalValueY "unify_local_value" { from: ReadSlot } MayFail, 2, false;
    /// Unifies the next argument with an atom or an unboxed integer, or writes it.
    UnifyConstant "unify_constant" { constant: Constant } MayFail, 1, false;
    /// Skips arguments, or writes as many new variables.
    UnifyVoid "unify_void" { count: Count } Next, 0, false;
    /// Goes on into the last argument, as `get_list` would.
    UnifyList "unify_list" {} MayFail, 1, false;
    /// Goes on into the last argument, as `get_structure` would.
    UnifyStructure "unify_structure" { functor: Functor } MayFail, 2, false;

    /// Pushes an environment, which saves E and CP.
    Allocate "allocate" { slots: Count } Next, 2, false;
    /// Pops the environment, restoring E and CP.
    Deallocate "deallocate" {} Next, 2, false;
    /// Calls a predicate. Every register is lost.
    Call "call" { callee: Callee } MayFail, 0, false;
    /// Jumps to a predicate, as a last call.
    Execute "execute" { callee: Callee } Stop, 0, false;
    /// Returns.
    Proceed "proceed" {} Stop, 0, true;
    /// Calls this same predicate at a label, past tests whose outcome is known.
    CallLocal "call_local" { callee: Callee, target: Label } MayFail, 0, false;
    /// Jumps to this same predicate at a label, past tests whose outcome is known.
    ExecuteLocal "execute_local" { callee: Callee, target: Label } Stop, 0, false;
    /// Jumps to the predicate of the dereferenced atom or compound in A1, adding the `extra`
    /// arguments from A2 on. The register after them names the module. Goes to the next
    /// instruction if that makes more than 1,024 arguments.
    ExecuteGoal "execute_goal" { extra: Count } Next, 2, true;

    /// Pushes a choice point whose alternative is the label.
    TryMeElse "try_me_else" { alternative: Label, saved: Saved } Next, 6, false;
    /// Restores the state of the choice point, and makes the label its alternative.
    RetryMeElse "retry_me_else" { alternative: Label, saved: Saved } Next, 6, false;
    /// Restores the state of the choice point, and pops it.
    TrustMe "trust_me" { saved: Saved } Next, 6, false;
    /// Pushes a choice point whose alternative is the next instruction, and jumps.
    Try "try" { target: Label, saved: Saved } Next, 6, false;
    /// Restores the state, makes the next instruction the alternative, and jumps.
    Retry "retry" { target: Label, saved: Saved } Next, 6, false;
    /// Restores the state, pops the choice point, and jumps.
    Trust "trust" { target: Label, saved: Saved } Stop, 6, false;
    /// Backtracks, or ends the attempt that is under way.
    Fail "fail" {} Stop, 0, false;
    /// Jumps.
    Jump "jump" { target: Label } Stop, 0, false;

    /// Dereferences a register in place and jumps by its tag: variable, constant, list, structure.
    SwitchOnTerm "switch_on_term" { on: Update, targets: Targets } Stop, 0, true;
    /// Looks up a dereferenced constant in a hash table.
    SwitchOnConstant "switch_on_constant" { on: Read, table: Table, otherwise: Label } Stop, 2, true;
    /// Looks up the functor of a dereferenced structure in a hash table.
    SwitchOnStructure "switch_on_structure" { on: Read, table: Table, otherwise: Label } Stop, 3, true;

    /// Cuts back to B0, the choice point at the predicate's entry. Calls and disjunctions lose B0.
    NeckCut "neck_cut" {} Next, 1, false;
    /// Saves B0 in a register.
    GetLevel "get_level" { to: Write } Next, 0, false;
    /// Saves B0 in a slot.
    GetLevelY "get_level" { to: WriteSlot } Next, 1, false;
    /// Saves the newest choice point in a register.
    GetChoice "get_choice" { to: Write } Next, 0, false;
    /// Saves the newest choice point in a slot.
    GetChoiceY "get_choice" { to: WriteSlot } Next, 1, false;
    /// Cuts back to the choice point saved in a register.
    Cut "cut" { level: Read } Next, 1, false;
    /// Cuts back to the choice point saved in a slot.
    CutY "cut" { level: ReadSlot } Next, 2, false;
    /// Removes the one choice point saved in a slot, and keeps those that are newer.
    SoftCut "soft_cut" { choice: ReadSlot } Next, 3, false;

    /// Starts an attempt: H and TR go to shadow registers, and every binding is trailed. A failure
    /// before the next `commit` or `neck` undoes the bindings and jumps to the label, with the
    /// registers as they are. In between there is no call, cut, choice point or change of
    /// environment, and no jump in or out.
    Attempt "attempt" { otherwise: Label } Next, 0, false;
    /// Ends the attempt and forgets its alternative.
    Commit "commit" {} Next, 0, false;
    /// Ends the attempt by pushing the choice point that `try_me_else` would have at its start.
    Neck "neck" { alternative: Label, saved: Saved } Next, 6, false;

    /// Follows references.
    Deref "deref" { from: Read, to: Write } Next, 0, false;
    /// Goes on if the term is of one of the kinds, and else jumps. Like the next four, it
    /// dereferences and leaves the register as it is.
    TestTag "test_tag" { tags: Tags, of: Read, otherwise: Label } Next, 0, false;
    /// Goes on if the term is this constant, and else jumps.
    TestConstant "test_constant" { constant: Constant, of: Read, otherwise: Label } Next, 0, false;
    /// Goes on unless the term is this constant, and else jumps.
    TestNotConstant "test_not_constant" { constant: Constant, of: Read, otherwise: Label } Next, 0, false;
    /// Goes on if the term is a structure with this functor, and else jumps.
    TestFunctor "test_functor" { functor: Functor, of: Read, otherwise: Label } Next, 0, false;
    /// Goes on if two terms compare so in the standard order, and else jumps. It walks them as
    /// `get_value` does, and pays for each word.
    TestOrder "test_order" { condition: Condition, left: Read, right: Read, otherwise: Label } Next, 0, false;
    /// Compares like `test_order`, and gives the atom `<`, `=` or `>`.
    CompareTerms "compare_terms" { left: Read, right: Read, to: Write } Next, 0, false;

    /// Dereferences and checks the tag for a number. The host evaluates anything else.
    LoadNumber "load_number" { from: Read, to: Write } Next, 0, false;
    /// Goes on if two loaded numbers compare so, and else jumps.
    TestNumbers "test_numbers" { condition: Condition, left: Read, right: Read, otherwise: Label } Next, 0, false;
    /// Goes on if a loaded number compares so with an integer, and else jumps.
    TestImmediate "test_immediate" { condition: Condition, left: Read, right: Immediate, otherwise: Label } Next, 0, false;
    /// Adds loaded numbers. Like all arithmetic, it leaves big integers and errors to the host.
    Add "add" { left: Read, right: Read, to: Write } Next, 0, false;
    /// Subtracts loaded numbers.
    Subtract "subtract" { left: Read, right: Read, to: Write } Next, 0, false;
    /// Adds an integer to a loaded number.
    AddImmediate "add_immediate" { left: Read, right: Immediate, to: Write } Next, 0, false;
    /// Any other operation on two loaded numbers.
    Alu "alu" { op: AluOp, left: Read, right: Read, to: Write } Next, 0, false;
    /// Any other operation on a loaded number and an integer.
    AluImmediate "alu_immediate" { op: AluOp, left: Read, right: Immediate, to: Write } Next, 0, false;
    /// An operation on one loaded number.
    AluUnary "alu_unary" { op: UnaryOp, from: Read, to: Write } Next, 0, false;

    /// Reads a cell of a dereferenced compound: 0 and 1 of a list cell, 1 on of a structure.
    LoadField "load_field" { from: Read, offset: Count, to: Write } Next, 1, false;
    /// The name of a dereferenced term that is not a variable. A constant is its own name.
    LoadName "load_name" { from: Read, to: Write } Next, 1, false;
    /// The arity of a dereferenced term that is not a variable.
    LoadArity "load_arity" { from: Read, to: Write } Next, 1, false;
    /// Reads the argument of a dereferenced compound at a dereferenced unboxed integer, counting
    /// from 1. Jumps if there is no such argument.
    LoadArgument "load_argument" { from: Read, index: Read, to: Write, otherwise: Label } Next, 2, false;
    /// Writes a compound with new variables, given a dereferenced atom and an arity of 1 to 1,024.
    PutFunctor "put_functor" { name: Read, arity: Read, to: Write } Next, 0, false;
    /// Has the host run a deterministic builtin of arity 3 on these registers. No register is lost.
    AskHost "ask_host" { callee: Callee, first: Read, second: Read, third: Read } MayFail, 0, false;

    /// Goals that bindings have woken run here, as they do at every call and return. All that is
    /// live is kept. Never stands inside the arguments of a structure.
    Safepoint "safepoint" {} Mark, 0, false;
    /// Counts the inference of a call that was unfolded.
    Inference "inference" {} Mark, 0, false;
    /// The entry of a predicate that the host runs. Never part of object code.
    EnterHost "enter_host" { callee: Callee } Stop, 0, false;
    /// A continuation or an alternative that the host runs. Never part of object code.
    Trap "trap" { code: Count } Stop, 0, false;

    /// Dereferences a register in place, goes on if it is of one of the kinds, and else jumps.
    SwitchOnTag "switch_on_tag" { tags: Tags, on: Update, otherwise: Label } Next, 0, false;

    /// Reads a variable's attribute, or jumps if it has none. Like the next five, it dereferences its
    /// operands, pays for each word, and may stand only in the system's own routines.
    GetAttribute "get_attribute" { of: Read, module: Read, to: Write, otherwise: Label } Next, 0, false;
    /// Sets a variable's attribute until backtracking. Jumps if the host has to.
    PutAttribute "put_attribute" { of: Read, module: Read, value: Read, otherwise: Label } Next, 0, false;
    /// Removes a variable's attribute until backtracking. Jumps if the host has to.
    DropAttribute "drop_attribute" { of: Read, module: Read, otherwise: Label } Next, 0, false;
    /// Replaces an argument until backtracking. Jumps if there is none, or the term is constant.
    SetArgument "set_argument" { of: Read, index: Read, value: Read, otherwise: Label } Next, 0, false;
    /// Replaces an argument for good, by a copy of a small ground term. Jumps if the host has to.
    KeepArgument "keep_argument" { of: Read, index: Read, value: Read, otherwise: Label } Next, 0, false;
    /// Looks up the term that holds a global variable, or jumps if there is none.
    LoadGlobal "load_global" { name: Read, to: Write, otherwise: Label } Next, 2, false;
}
