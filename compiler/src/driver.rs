//! The driver: takes one predicate through the stages, in order.
//!
//! | Stage | Makes | Passes |
//! |---|---|---|
//! | `lower` | goals | `builtins`, `inline`, `unfold` |
//! | `analyse` | what is known about the clauses | `types` |
//! | `dispatch` | the plan of the index | `index`, `select` |
//! | `generate` | blocks with virtual registers | `shallow` |
//! | `backend` | the code | `regalloc` |
//!
//! The `lift` pass makes several predicates of one, so the runtime runs it first, and then compiles
//! each of those when it is called.

use aipsim::{Atoms, MAX_PREDICATE_ARITY};

use crate::backend::{self, Layout};
use crate::ir::analysed::AnalysedPredicate;
use crate::ir::block::{Block, Links};
use crate::ir::compiled::Compiled;
use crate::ir::passes::Passes;
use crate::ir::print::{Form, Printer};
use crate::ir::source::{Definition, Program, Setting, TooLarge};
use crate::syntax::Operators;
use crate::{analyse, dispatch, generate, lower};

/// Compiles one predicate.
pub fn compile(
    definition: &Definition,
    program: &dyn Program,
    atoms: &mut Atoms,
    passes: Passes,
) -> Result<Compiled, TooLarge> {
    let setting = Setting::new(definition.key, program, atoms, passes);
    run_stages(definition, setting, &mut |_| {})
}

/// The text of each form that a predicate takes on its way to code.
#[derive(Debug, Default)]
pub struct Forms {
    /// Empty, like `analysed`, unless the passes and its size let the predicate be specialised.
    pub lowered: String,
    pub analysed: String,
    pub plan: String,
    pub generated: String,
    pub allocated: String,
}

/// Compiles one predicate, and prints what each stage makes.
pub fn forms(
    definition: &Definition,
    program: &dyn Program,
    atoms: &mut Atoms,
    passes: Passes,
) -> Result<Forms, TooLarge> {
    let (operators, mut forms) = (Operators::standard(atoms), Forms::default());
    let setting = Setting::new(definition.key, program, atoms, passes);
    run_stages(definition, setting, &mut |form| {
        let text = match form {
            Form::Lowered(_) => &mut forms.lowered,
            Form::Analysed(_) => &mut forms.analysed,
            Form::Plan(_) => &mut forms.plan,
            Form::Generated(..) => &mut forms.generated,
            Form::Allocated(..) => &mut forms.allocated,
        };
        *text += &Printer::print(form, setting, &operators);
    })?;
    Ok(forms)
}

fn run_stages(
    definition: &Definition,
    setting: Setting,
    show: &mut dyn FnMut(Form),
) -> Result<Compiled, TooLarge> {
    let functor = definition.key.functor;
    if functor.arity() > MAX_PREDICATE_ARITY {
        return Err(TooLarge("the predicate has too many arguments"));
    }
    let lowered = lower::predicate(definition, setting)?;
    show(Form::Lowered(&lowered));
    let analysed = analyse::predicate(lowered, setting)?;
    show(Form::Analysed(&analysed));
    let plan = dispatch::plan(&analysed, setting.passes);
    show(Form::Plan(&plan));

    let (mut links, mut layout) = (Links::new(definition.clauses.len()), Layout::default());
    let mut add_block = |block: Block, links: &Links| {
        show(Form::Generated(&block, &links.pools));
        let allocated = backend::allocate(block, &links.pools.tables, setting)?;
        show(Form::Allocated(&allocated, &links.pools));
        layout.append(allocated);
        Ok(())
    };
    add_block(
        generate::index(&analysed, &plan, setting, &mut links)?,
        &links,
    )?;
    // The plan of a large table is large too, and can go before the clauses' code is made.
    drop(plan.tree);
    for number in 0..definition.clauses.len() {
        if links.needs_shared_code(number) {
            add_block(shared_code(&analysed, number, setting, &mut links)?, &links)?;
        }
    }

    let compiled = layout.finish(links);
    debug_assert_eq!(
        aipsim::verify(&compiled.code, functor.arity()),
        Ok(()),
        "in {}",
        setting.atoms.text(functor.name())
    );
    Ok(Compiled {
        index_notes: plan.notes,
        ..compiled
    })
}

/// The block of a clause's shared code. In a predicate that is not specialised, the clause goes
/// through the first stages only now.
fn shared_code(
    predicate: &AnalysedPredicate,
    number: usize,
    setting: Setting,
    links: &mut Links,
) -> Result<Block, TooLarge> {
    if let Some(clause) = predicate.clauses.get(number) {
        return generate::shared_clause(clause, number as u32, setting, links);
    }
    let source = &predicate.definition.clauses[number];
    if let Some(constants) = lower::row(source) {
        return generate::row(constants, number as u32, setting, links);
    }
    let clause = analyse::clause(lower::clause(source, number > 0, setting)?, setting.passes)?;
    generate::shared_clause(&clause, number as u32, setting, links)
}
