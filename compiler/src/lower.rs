//! Turns a source clause into goals: flattens its control constructs and gives each cut its target.

use aipsim::{Atom, Atoms, Cell, Functor, MAX_PREDICATE_ARITY, ProcedureKey, Terms};
use rustc_hash::FxHashSet;

use crate::clause::{Branch, Clause, Commit, Goal, Store, Variable};
use crate::occurrences::Occurrences;
use crate::unfold::Unfolding;
use crate::{Passes, Program, ROUTINES, SourceClause, TooLarge, builtins, shallow};

/// Everything that works on goals recurses once per level of control, so this bounds the Rust stack.
const MAX_NESTING: usize = 100;

const CONJUNCTION: Functor = Functor::new(Atom::COMMA, 2);
const DISJUNCTION: Functor = Functor::new(Atom::SEMICOLON, 2);
const IF_THEN: Functor = Functor::new(Atom::ARROW, 2);
const SOFT_IF_THEN: Functor = Functor::new(Atom::SOFT_ARROW, 2);
const NEGATION: Functor = Functor::new(Atom::NOT_PROVABLE, 1);
const QUALIFIED: Functor = Functor::new(Atom::COLON, 2);
const CUT: Functor = Functor::new(Atom::CUT, 0);
const TRUE: Functor = Functor::new(Atom::TRUE, 0);
const FAIL: Functor = Functor::new(Atom::FAIL, 0);
const FALSE: Functor = Functor::new(Atom::FALSE, 0);

fn joins_goals(functor: Functor) -> bool {
    matches!(functor, CONJUNCTION | DISJUNCTION | IF_THEN | SOFT_IF_THEN)
}

/// What does not change while a predicate is compiled.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub key: ProcedureKey,
    pub program: &'a dyn Program,
    pub atoms: &'a Atoms,
    pub passes: Passes,
    /// The module in which a name always means the host's builtin.
    pub host: Atom,
}

/// Where the goals of a body are looked up, and how far its cuts reach.
#[derive(Clone, Copy)]
pub struct Scope {
    pub module: Atom,
    pub level: Variable,
}

pub struct Lowering<'a> {
    pub setting: Setting<'a>,
    pub store: Store,
    pub unfolding: Unfolding,
    /// Whether a real call comes earlier in the clause.
    called: bool,
    cut_levels: FxHashSet<Variable>,
    nesting: usize,
    goals_left: usize,
}

pub fn lower(source: &SourceClause, setting: Setting) -> Result<Clause, TooLarge> {
    let mut lowering = Lowering {
        setting,
        store: Store::default(),
        unfolding: Unfolding::default(),
        called: false,
        cut_levels: FxHashSet::default(),
        nesting: 0,
        goals_left: 4 * source.record.cells.len() + 100_000,
    };
    let translate = lowering.store.import(source.record);
    let level = lowering.new_variable().0;
    let module = setting.key.module;
    let mut body = lowering.goals(translate(source.body), Scope { module, level })?;
    if setting.passes.contains(Passes::SHALLOW) {
        shallow::share_last_call(&mut body, &lowering.store);
    }
    let store = lowering.store;
    let head = store.arguments(translate(source.head)).to_vec();
    Ok(Clause {
        occurrences: Occurrences::of(&store, &head, &body, setting.passes)?,
        store,
        head,
        body,
        level,
    })
}

impl Lowering<'_> {
    pub fn new_variable(&mut self) -> (Variable, Cell) {
        let term = self.store.record.new_variable();
        (self.store.variable_number(term), term)
    }

    /// Whether each predicate still has the definition that it had when the clause was entered.
    pub fn definitions_hold(&self) -> bool {
        !(self.called && self.setting.program.may_reload())
    }

    fn count_goal(&mut self) -> Result<(), TooLarge> {
        let left = self.goals_left.checked_sub(1);
        self.goals_left = left.ok_or(TooLarge("a clause shares too many goals"))?;
        Ok(())
    }

    fn sides(&self, term: Cell) -> (Cell, Cell) {
        (self.store.argument(term, 0), self.store.argument(term, 1))
    }

    pub fn goals(&mut self, body: Cell, scope: Scope) -> Result<Vec<Goal>, TooLarge> {
        let mut goals = Vec::new();
        if body == Cell::atom(Atom::TRUE) {
            return Ok(goals);
        }
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(TooLarge("control constructs are nested too deeply"));
        }
        let mut pending = vec![body];
        while let Some(term) = pending.pop() {
            self.count_goal()?;
            let functor = self.store.functor(term);
            match functor.ok_or(TooLarge("a goal is not callable"))? {
                CONJUNCTION => pending.extend(self.store.arguments(term).iter().rev()),
                DISJUNCTION => goals.push(self.choice(term, scope)?),
                functor @ (IF_THEN | SOFT_IF_THEN) => {
                    let (condition, then) = self.sides(term);
                    let condition = self.opaque(condition, scope.module)?;
                    match functor {
                        IF_THEN => goals.extend(self.once(condition)),
                        _ => goals.extend(condition),
                    }
                    pending.push(then);
                }
                TRUE => {}
                FAIL | FALSE => goals.push(Goal::Fail),
                CUT => {
                    self.cut_levels.insert(scope.level);
                    goals.push(Goal::Cut(scope.level));
                }
                _ => self.goal(term, scope.module, &mut goals)?,
            }
        }
        self.nesting -= 1;
        Ok(goals)
    }

    /// A body whose cuts are local to it.
    pub fn opaque(&mut self, body: Cell, module: Atom) -> Result<Vec<Goal>, TooLarge> {
        let level = self.new_variable().0;
        let mut goals = self.goals(body, Scope { module, level })?;
        if self.cut_levels.contains(&level) {
            goals.insert(0, Goal::Mark(level));
        }
        Ok(goals)
    }

    /// The first solution of some goals.
    pub fn once(&mut self, mut goals: Vec<Goal>) -> Vec<Goal> {
        if !goals.iter().all(shallow::is_pure) {
            let level = self.new_variable().0;
            goals.insert(0, Goal::Mark(level));
            goals.push(Goal::Cut(level));
        }
        goals
    }

    /// The goal argument of a control predicate, if what it means is known before it runs.
    pub fn meta_argument(
        &mut self,
        term: Cell,
        module: Atom,
    ) -> Result<Option<Vec<Goal>>, TooLarge> {
        if self.store.variable(term).is_some() && self.setting.passes.contains(Passes::BUILTINS) {
            let key = ProcedureKey {
                module,
                functor: Functor::new(Atom::CALL, 1),
            };
            return Ok(Some(vec![self.call(key, vec![term])]));
        }
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            self.count_goal()?;
            match self.store.functor(term) {
                None => return Ok(None),
                Some(functor) if joins_goals(functor) => pending.extend(self.store.arguments(term)),
                Some(_) => {}
            }
        }
        self.opaque(term, module).map(Some)
    }

    fn choice(&mut self, mut rest: Cell, scope: Scope) -> Result<Goal, TooLarge> {
        let mut branches = Vec::new();
        while self.store.functor(rest) == Some(DISJUNCTION) {
            let (first, others) = self.sides(rest);
            let commit = match self.store.functor(first) {
                Some(IF_THEN) => Commit::Hard,
                Some(SOFT_IF_THEN) => Commit::Soft,
                _ => Commit::None,
            };
            let (condition, body) = if commit == Commit::None {
                (Vec::new(), self.goals(first, scope)?)
            } else {
                let (condition, then) = self.sides(first);
                (
                    self.opaque(condition, scope.module)?,
                    self.goals(then, scope)?,
                )
            };
            let branch = Branch::new(commit, condition, body);
            branches.push(shallow::sharpen(branch, self.setting.passes));
            rest = others;
        }
        branches.push(Branch::plain(self.goals(rest, scope)?));
        Ok(Goal::Choice(branches))
    }

    /// A callable term that is not a control construct.
    fn goal(
        &mut self,
        mut term: Cell,
        mut module: Atom,
        goals: &mut Vec<Goal>,
    ) -> Result<(), TooLarge> {
        if self.store.functor(term) == Some(QUALIFIED)
            && let (qualifier, inner) = self.sides(term)
            && let (Some(name), Some(functor)) = (qualifier.as_atom(), self.store.functor(inner))
            && !(joins_goals(functor) || matches!(functor, QUALIFIED | CUT | TRUE | FAIL | FALSE))
        {
            (term, module) = (inner, name);
        }
        let functor = self.store.functor(term).expect("a callable term");
        if functor.arity() > MAX_PREDICATE_ARITY {
            return Err(TooLarge("a goal has too many arguments"));
        }
        let key = ProcedureKey { module, functor };
        let arguments = self.store.arguments(term).iter();
        let arguments: Vec<Cell> = arguments.map(|&it| self.store.deref(it)).collect();
        if functor == NEGATION
            && let Some(negated) = self.meta_argument(arguments[0], module)?
        {
            goals.push(Goal::negation(negated));
        } else if let Some(goal) = self.inline(key, &arguments) {
            goals.push(goal);
        } else if let Some(unfolded) = self.unfold(key, &arguments)? {
            goals.extend(unfolded);
        } else {
            goals.push(self.call(key, arguments));
        }
        Ok(())
    }

    pub fn call(&mut self, mut key: ProcedureKey, mut arguments: Vec<Cell>) -> Goal {
        let Setting {
            passes, program, ..
        } = self.setting;
        let recursive = passes.contains(Passes::TYPES)
            && key == self.setting.key
            && self.definitions_hold()
            && program.is_self(key);
        if passes.contains(Passes::BUILTINS)
            && key.functor.name() == Atom::CALL
            && (1..=builtins::MAX_CALL_ARITY).contains(&arguments.len())
            && program.is_builtin(key)
        {
            arguments.push(key.module.into());
            key = ProcedureKey {
                module: ROUTINES,
                functor: Functor::new(Atom::CALL, arguments.len()),
            };
        }
        self.called = true;
        Goal::Call {
            key,
            arguments,
            recursive,
        }
    }
}
