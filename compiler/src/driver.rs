//! The driver: clauses in, code out.
//!
//! 1. `lower` makes goals of each clause. `builtins`, `inline` and `unfold` replace calls there.
//! 2. `dispatch` generates the way to the clauses, as `index` or `select` chooses.
//! 3. `generate` makes the code of clauses, with the help of `shallow` and `types`.
//! 4. `regalloc` places the registers.
//! 5. `layout` resolves the labels.

use std::rc::Rc;

use aipsim::{Atom, Atoms, Instr, Label, MAX_PREDICATE_ARITY, Reg, Tag, Terms};

use crate::dispatch::Dispatch;
use crate::generate::{Generator, Op, State};
use crate::layout::Layout;
use crate::lower::{Setting, lower};
use crate::{Compiled, Definition, Passes, Program, SourceClause, TooLarge, regalloc, types};

/// Compiles one predicate.
pub fn compile(
    definition: &Definition,
    program: &dyn Program,
    atoms: &mut Atoms,
    passes: Passes,
) -> Result<Compiled, TooLarge> {
    let key = definition.key;
    if key.functor.arity() > MAX_PREDICATE_ARITY {
        return Err(TooLarge("the predicate has too many arguments"));
    }
    let host = atoms.intern_pinned("$host");
    let setting = Setting {
        key,
        program,
        atoms,
        passes,
        host,
    };
    let mut layout = Layout::default();

    let mut dispatch = Dispatch::new(Generator::new(setting), definition)?;
    dispatch.root();
    place_registers(&mut dispatch.code, &mut layout)?;
    for number in 0..definition.clauses.len() {
        if dispatch.shared[number] || dispatch.whole_chain.is_some() {
            shared_clause(&mut dispatch, number)?;
            place_registers(&mut dispatch.code, &mut layout)?;
        }
    }
    for call in &dispatch.code.self_calls {
        let entry = types::entry_for(call, &dispatch.entries);
        layout.alias(call.label, entry.map(|it| it.label));
    }

    let compiled = layout.finish(dispatch.code.pools);
    debug_assert_eq!(
        aipsim::verify(&compiled.code, key.functor.arity()),
        Ok(()),
        "in {}",
        atoms.text(key.functor.name())
    );
    Ok(Compiled {
        index_notes: dispatch.notes,
        ..compiled
    })
}

fn place_registers(code: &mut Generator, layout: &mut Layout) -> Result<(), TooLarge> {
    if code.has_given_up() {
        return Err(TooLarge(
            "a clause has too many variables across too many branches",
        ));
    }
    let (arity, optimise) = (code.arity(), code.has(Passes::REGALLOC));
    regalloc::allocate(
        &mut code.ops,
        code.virtuals.len(),
        arity,
        &code.pools.tables,
        optimise,
    )?;
    code.virtuals.clear();
    layout.append(code.ops.drain(..));
    Ok(())
}

/// The code of a clause that assumes nothing, after its link in the chain of all clauses.
fn shared_clause(dispatch: &mut Dispatch, number: usize) -> Result<(), TooLarge> {
    let (code, clauses) = (&mut dispatch.code, &dispatch.definition.clauses);
    let (saved, is_last) = (code.arity(), number + 1 == clauses.len());
    if let Some(label) = &mut dispatch.whole_chain {
        let alternative = code.new_label();
        code.place(std::mem::replace(label, alternative));
        code.ops.push(Op::Owner(Some(number as u32)));
        code.emit(match number {
            0 => Instr::TryMeElse { alternative, saved },
            _ if is_last => Instr::TrustMe { saved },
            _ => Instr::RetryMeElse { alternative, saved },
        });
    }
    code.place(Label(number as u32));
    let clause = match dispatch.lowered.get(number) {
        Some((clause, _)) => Rc::clone(clause),
        None if table_row(code, &clauses[number], number as u32) => return Ok(()),
        None => Rc::new(lower(&clauses[number], code.setting)?),
    };
    code.state = State::entry(saved);
    if !is_last {
        code.may_have_pushed();
    }
    code.whole_clause(clause, number as u32, !is_last);
    Ok(())
}

/// A short cut for a fact of constants, the bulk of large programs. Tells whether this is one.
fn table_row(code: &mut Generator, clause: &SourceClause, number: u32) -> bool {
    let arguments = clause.record.arguments(clause.head);
    let is_row = clause.body == Atom::TRUE.into()
        && arguments
            .iter()
            .all(|it| it.is(Tag::Atom) || it.is(Tag::Integer));
    if is_row {
        code.ops.push(Op::Owner(Some(number)));
        for (from, &constant) in (0..).map(Reg).zip(arguments) {
            code.emit(Instr::GetConstant { constant, from });
        }
        code.emit(Instr::Proceed {});
    }
    is_row
}
