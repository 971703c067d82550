//! The `unfold` pass: small predicates and control builtins are replaced by what they do.
//!
//! ```text
//! square(X, Y) :- Y is X * X.
//! area(R, A) :- square(R, S), A is 3 * S.     =>     area(R, A) :- S is R * R, A is 3 * S.
//! ```

use aipsim::{
    Atom, Cell, Condition, Functor, MAX_PREDICATE_ARITY, ProcedureKey, Tag, Tags, Terms, switch_key,
};

use crate::clause::{Branch, Goal, Primitive, Test, Variable};
use crate::lower::{Lowering, Scope};
use crate::{Passes, SourceClause, TooLarge, shallow};

/// The largest callee, in cells of the clauses that could match.
const MAX_CALLEE_CELLS: usize = 96;
/// How many cells one clause may take in altogether.
const MAX_GROWTH_CELLS: usize = 400;
const MAX_DEPTH: usize = 4;
/// With more clauses than this, a callee's own index is likely to beat a row of tests.
const MAX_BRANCHES: usize = 4;
/// The most clauses that are searched for those that match a call's constants.
const MAX_SEARCHED: usize = 64;

/// How far unfolding has gone in one clause.
#[derive(Default)]
pub struct Unfolding {
    under_way: Vec<ProcedureKey>,
    cells: usize,
}

type Unfolded = Result<Option<Vec<Goal>>, TooLarge>;

impl Lowering<'_> {
    /// The goals that do what a call would, if that pays.
    pub fn unfold(&mut self, key: ProcedureKey, arguments: &[Cell]) -> Unfolded {
        if !self.setting.passes.contains(Passes::UNFOLD) {
            return Ok(None);
        }
        if !self.setting.program.is_builtin(key) {
            return self.unfold_predicate(key, arguments);
        }
        let name = self.setting.atoms.text(key.functor.name());
        let in_line = self
            .setting
            .passes
            .contains(Passes::INLINE | Passes::SHALLOW);
        Ok(match (name, arguments) {
            ("call", &[goal, ref extra @ ..]) => self.known_call(goal, extra, key.module)?,
            ("once", &[goal]) => self
                .meta_argument(goal, key.module)?
                .map(|it| self.once(it)),
            ("not", &[goal]) => self
                .meta_argument(goal, key.module)?
                .map(|it| vec![Goal::negation(it)]),
            ("ignore", &[goal]) => self.meta_argument(goal, key.module)?.map(|goals| {
                let branches = vec![Branch::when(goals, Vec::new()), Branch::plain(Vec::new())];
                vec![Goal::Choice(branches)]
            }),
            ("forall", &[condition, action]) => {
                let condition = self.meta_argument(condition, key.module)?;
                let action = self.meta_argument(action, key.module)?;
                condition.zip(action).map(|(mut goals, action)| {
                    goals.push(Goal::negation(action));
                    vec![Goal::negation(goals)]
                })
            }
            ("functor" | "arg" | "compare", &[a, b, c]) if in_line => {
                let mut branches = match name {
                    "functor" => self.functor(a, b, c),
                    "arg" => self.arg(a, b, c),
                    _ => self.compare(a, b, c),
                };
                let key = ProcedureKey {
                    module: self.setting.host,
                    ..key
                };
                branches.push(Branch::plain(vec![Goal::AskHost(key, [a, b, c])]).rarely());
                Some(vec![Goal::Choice(branches)])
            }
            _ => None,
        })
    }

    fn known_call(&mut self, goal: Cell, extra: &[Cell], module: Atom) -> Unfolded {
        let Some(functor) = self.store.functor(goal) else {
            return Ok(None);
        };
        let qualified = functor == Functor::new(Atom::COLON, 2) && !extra.is_empty();
        if qualified || functor.arity() + extra.len() > MAX_PREDICATE_ARITY {
            return Ok(None);
        }
        let arguments = [self.store.arguments(goal), extra].concat();
        let whole = self.store.record.add_compound(functor.name(), &arguments);
        self.meta_argument(whole, module)
    }

    fn functor(&mut self, term: Cell, name: Cell, arity: Cell) -> Vec<Branch> {
        let [own_name, own_arity, made] = [(); 3].map(|()| self.new_variable());
        let inspect = vec![
            Goal::Primitive(Primitive::Name(term), own_name.0),
            Goal::Primitive(Primitive::Arity(term), own_arity.0),
            Goal::Unify(vec![(name, own_name.1), (arity, own_arity.1)]),
        ];
        let can_make = vec![
            has_tag(Tags::ATOM, name),
            has_tag(Tags::INTEGER, arity),
            compares(Condition::Greater, arity, 0),
            compares(Condition::LessOrEqual, arity, MAX_PREDICATE_ARITY as i64),
        ];
        let make = vec![
            Goal::Primitive(Primitive::Make { name, arity }, made.0),
            unify(term, made.1),
        ];
        let no_arguments = Test::Order(Condition::Equal, arity, Cell::integer(0));
        vec![
            Branch::when(vec![has_tag(!Tags::VARIABLE, term)], inspect),
            Branch::when(can_make, make),
            Branch::when(
                vec![Goal::Test(no_arguments), has_tag(Tags::ATOMIC, name)],
                vec![unify(term, name)],
            )
            .rarely(),
        ]
    }

    fn arg(&mut self, index: Cell, of: Cell, argument: Cell) -> Vec<Branch> {
        let found = self.new_variable();
        let well_typed = |last| {
            vec![
                has_tag(Tags::INTEGER, index),
                has_tag(Tags::COMPOUND, of),
                last,
            ]
        };
        let load = Goal::Primitive(Primitive::Argument { index, of }, found.0);
        vec![
            Branch::when(well_typed(load), vec![unify(argument, found.1)]),
            Branch::when(
                well_typed(compares(Condition::GreaterOrEqual, index, 0)),
                vec![Goal::Fail],
            )
            .rarely(),
        ]
    }

    fn compare(&mut self, order: Cell, left: Cell, right: Cell) -> Vec<Branch> {
        let found = self.new_variable();
        let compare = Goal::Primitive(Primitive::Compare(left, right), found.0);
        let unbound = Branch::when(
            vec![has_tag(Tags::VARIABLE, order)],
            vec![compare, unify(order, found.1)],
        );
        let given = [
            (Atom::LESS, Condition::Less),
            (Atom::EQUAL, Condition::Equal),
            (Atom::GREATER, Condition::Greater),
        ];
        let given = given.map(|(name, condition)| {
            Branch::when(
                vec![Goal::Test(Test::Order(
                    Condition::Equal,
                    order,
                    name.into(),
                ))],
                vec![Goal::Test(Test::Order(condition, left, right))],
            )
        });
        std::iter::once(unbound).chain(given).collect()
    }

    fn unfold_predicate(&mut self, key: ProcedureKey, arguments: &[Cell]) -> Unfolded {
        if self.unfolding.under_way.len() >= MAX_DEPTH || !self.definitions_hold() {
            return Ok(None);
        }
        let Some(callee) = self.setting.program.unfoldable(key) else {
            return Ok(None);
        };
        let recursive =
            callee.key == self.setting.key || self.unfolding.under_way.contains(&callee.key);
        if recursive || callee.clauses.len() > MAX_SEARCHED {
            return Ok(None);
        }
        let mut clauses = callee.clauses;
        clauses.retain(|clause| self.may_match(clause, arguments));
        let cells: usize = clauses.iter().map(|it| it.record.cells.len()).sum();
        let own_functor = callee.key.functor.cell();
        if !(1..=MAX_BRANCHES).contains(&clauses.len())
            || cells > MAX_CALLEE_CELLS
            || self.unfolding.cells + cells > MAX_GROWTH_CELLS
            || clauses
                .iter()
                .any(|clause| mentions_again(clause, own_functor))
        {
            return Ok(None);
        }
        self.unfolding.cells += cells;
        self.unfolding.under_way.push(callee.key);
        let goals = self.unfold_clauses(&clauses, callee.key, arguments)?;
        self.unfolding.under_way.pop();
        if goals.is_none() {
            self.unfolding.cells -= cells;
        }
        Ok(goals)
    }

    fn may_match(&self, clause: &SourceClause, arguments: &[Cell]) -> bool {
        let parameters = clause.record.arguments(clause.head);
        parameters
            .iter()
            .zip(arguments)
            .all(|(&parameter, &argument)| {
                let keys =
                    switch_key(clause.record, parameter).zip(switch_key(&self.store, argument));
                keys.is_none_or(|(expected, given)| expected == given)
            })
    }

    /// Several clauses become an if-then-else, if each but the last cuts after a simple guard.
    fn unfold_clauses(
        &mut self,
        clauses: &[SourceClause],
        callee: ProcedureKey,
        arguments: &[Cell],
    ) -> Unfolded {
        let (module, level) = (callee.module, self.new_variable().0);
        let scope = Scope { module, level };
        let (last, alternatives) = clauses.split_last().expect("a clause");
        let mut branches = Vec::new();
        for clause in alternatives {
            if !self.setting.passes.contains(Passes::SHALLOW)
                || !clause.record.cells.contains(&Atom::CUT.into())
                    && clause.body != Atom::CUT.into()
            {
                return Ok(None);
            }
            let mut condition = self.instance(clause, scope, arguments)?;
            let Some(length) = shallow::guard_before_cut(&condition, level) else {
                return Ok(None);
            };
            let body = condition.split_off(length + 1);
            condition.pop();
            branches.push(Branch::when(condition, body));
        }
        let mut goals = self.instance(last, scope, arguments)?;
        if !branches.is_empty() {
            branches.push(Branch::plain(goals));
            goals = vec![Goal::Choice(branches)];
        }
        let mark = cuts_to(&goals, level).then_some(Goal::Mark(level));
        goals.splice(..0, std::iter::once(Goal::Inference(callee)).chain(mark));
        Ok(Some(goals))
    }

    /// The goals of one clause for one call, starting with what is left of its head.
    fn instance(
        &mut self,
        clause: &SourceClause,
        scope: Scope,
        arguments: &[Cell],
    ) -> Result<Vec<Goal>, TooLarge> {
        let first_own = self.store.record.variables;
        let translate = self.store.import(clause.record);
        let parameters = self.store.arguments(translate(clause.head));
        let mut pending: Vec<_> = arguments
            .iter()
            .copied()
            .zip(parameters.iter().copied())
            .rev()
            .collect();
        let mut pairs = Vec::new();
        while let Some((argument, parameter)) = pending.pop() {
            let (argument, parameter) = (self.store.deref(argument), self.store.deref(parameter));
            let own = self.store.variable(parameter).filter(|&it| it >= first_own);
            if let Some(variable) = own.filter(|_| !argument.is_compound()) {
                self.store.substitute(variable, argument);
            } else if argument.is_compound()
                && parameter.address() > argument.address()
                && self.store.same_top(argument, parameter)
            {
                let [arguments, parameters] =
                    [argument, parameter].map(|it| self.store.arguments(it).iter().copied());
                pending.extend(arguments.zip(parameters).rev());
            } else {
                pairs.push((argument, parameter));
            }
        }
        let mut goals = self.goals(translate(clause.body), scope)?;
        if !pairs.is_empty() {
            goals.insert(0, Goal::Unify(pairs));
        }
        Ok(goals)
    }
}

/// Whether a clause names its own predicate outside its head, as a loop does.
fn mentions_again(clause: &SourceClause, functor: Cell) -> bool {
    let cells = clause.record.cells.iter();
    clause.head.is(Tag::Structure) && cells.filter(|&&cell| cell == functor).count() > 1
}

fn cuts_to(goals: &[Goal], level: Variable) -> bool {
    goals.iter().any(|goal| match goal {
        Goal::Cut(target) => *target == level,
        Goal::Choice(branches) => branches.iter().any(|it| cuts_to(&it.body, level)),
        _ => false,
    })
}

fn has_tag(tags: Tags, term: Cell) -> Goal {
    Goal::Test(Test::Tags(tags, term))
}

fn compares(condition: Condition, term: Cell, bound: i64) -> Goal {
    Goal::Test(Test::Numbers(condition, term, Cell::integer(bound)))
}

fn unify(left: Cell, right: Cell) -> Goal {
    Goal::Unify(vec![(left, right)])
}
