//! Closures whose goals are known: lambdas, and goals that lack their last arguments.
//!
//! `library(yall)` copies a lambda at each call. A variable that is still new at the call needs no
//! copy, since it is new in each call of a helper too. Nor does one of `Free/`, which the copy is
//! unified with. The others are the lambda's *globals*, and their values are copied unless that
//! would change nothing.
//!
//! ```text
//! [X, Y]>>(Y is X * K)     =>     h(K0, X, Y) :-
//!                                     ( atomic(K0) -> K = K0 ; copy_term_nat(K0, K) ),
//!                                     Y is X * K.
//! ```

use aipsim::{Cell, Functor, Tag, Terms};

use super::draft::Draft;
use super::meta::{MetaPredicate, Use};
use super::shapes::{self, Lambda};

/// One call of a closure, written out for a helper.
pub struct Application {
    /// The terms that the helper has to be given, and the variables that receive them.
    pub captured: Vec<Cell>,
    pub parameters: Vec<Cell>,
    /// Distinct new variables, which stand for the arguments that the call adds.
    pub arguments: Vec<Cell>,
    /// It has no cut that reaches beyond it.
    pub goal: Cell,
}

/// The lambda that a term is, if `library(yall)` would call it with so many arguments as it stands.
pub fn lambda(draft: &Draft, term: Cell, extra: usize) -> Option<Lambda> {
    let (record, around) = (&draft.record, &draft.around);
    let lambda = shapes::lambda(record, around.atoms, term)?;
    let left_over = extra.checked_sub(lambda.parameters.len())?;
    let key = draft.key_of(Functor::new(record.functor(term)?.name(), 2 + extra));
    let is_plain = left_over == 0 || shapes::extends_plainly(record, lambda.body, left_over);
    (is_plain && extra <= 7 && around.program.is_from_library(key, "yall")).then_some(lambda)
}

/// A lambda at one place in a clause.
pub struct PlacedLambda {
    lambda: Lambda,
    extra: usize,
    free: Vec<Cell>,
    pub globals: Vec<Cell>,
    has_locals: bool,
}

impl PlacedLambda {
    /// `term` is an argument of `call`.
    pub fn new(draft: &Draft, term: Cell, extra: usize, call: Cell) -> Option<PlacedLambda> {
        let lambda = lambda(draft, term, extra)?;
        let free = Vec::from_iter(draft.census(lambda.free).into_keys());
        let mut globals = draft.inputs(term, call);
        globals.retain(|it| !free.contains(it));
        Some(PlacedLambda {
            has_locals: draft.census(term).len() > free.len() + globals.len(),
            lambda,
            extra,
            free,
            globals,
        })
    }

    /// Its call where the globals are known to be ground, and nothing assigns to them.
    pub fn without_copy(&self, draft: &mut Draft) -> Application {
        let captured = [&self.free[..], &self.globals].concat();
        let (mut arguments, mut patterns, mut matched) = (Vec::new(), Vec::new(), Vec::new());
        let mut used = captured.clone();
        for &parameter in &self.lambda.parameters {
            if parameter.is(Tag::Ref) && !used.contains(&parameter) {
                arguments.push(parameter);
            } else {
                let argument = draft.variable();
                patterns.push(parameter);
                matched.push(argument);
                arguments.push(argument);
            }
            used.extend(shapes::occurrences(&draft.record, parameter));
        }
        // One unification serves all parameters, since no woken goal runs between them.
        let mut goals = vec![draft.inference("yall", ">>", 2 + self.extra)];
        if !patterns.is_empty() {
            let sides = [patterns, matched].map(|it| match it[..] {
                [only] => only,
                _ => draft.term("parameters", &it),
            });
            goals.push(draft.term("=", &sides));
        }
        let left_over = draft.variables(self.extra - arguments.len());
        let body = extended(draft, self.lambda.body, &left_over);
        goals.push(draft.opaque(body));
        arguments.extend(left_over);
        Application {
            parameters: captured.clone(),
            captured,
            arguments,
            goal: draft.conjunction(&goals),
        }
    }

    /// Its call, whatever the globals are bound to.
    pub fn with_copy(&self, draft: &mut Draft) -> Application {
        let plain = self.without_copy(draft);
        // The body of a lambda has a copy even of what `Free/` shares, which `setarg/3` can tell.
        let kept = match draft.around.program.may_assign() {
            true => 0,
            false => self.free.len(),
        };
        let (shared, copies) = plain.captured.split_at(kept);
        if copies.is_empty() {
            return plain;
        }
        let originals = draft.variables(copies.len());
        let parameters = [shared, &originals].concat();
        let pairs = copies.iter().zip(&originals);
        let same = Vec::from_iter(pairs.map(|(&copy, &it)| draft.term("=", &[copy, it])));
        // Only a lambda that is ground as a whole is spared its copy, so its locals count too.
        let locals = draft.variables(self.has_locals.into());
        let [from, to] = [&parameters, &plain.captured]
            .map(|it| draft.term("lambda", &[it, &locals[..]].concat()));
        let mut copying = vec![draft.builtin("copy_term_nat", &[from, to])];
        copying.extend(&same[..self.free.len() - kept]);
        let test = all_atomic(draft, &originals);
        let (same, copying) = (draft.conjunction(&same), draft.conjunction(&copying));
        let prepare = draft.if_then_else(test, same, copying);
        Application {
            parameters,
            goal: draft.conjunction(&[prepare, plain.goal]),
            ..plain
        }
    }

    /// A closure that calls a helper, and does what the lambda does.
    pub fn as_closure(&self, draft: &mut Draft) -> Cell {
        let call = self.with_copy(draft);
        let name = draft.rule(&[call.parameters, call.arguments].concat(), call.goal);
        draft.record.add_compound(name, &call.captured)
    }
}

pub fn all_atomic(draft: &mut Draft, terms: &[Cell]) -> Cell {
    let tests = Vec::from_iter(terms.iter().map(|&it| draft.term("atomic", &[it])));
    draft.conjunction(&tests)
}

fn extended(draft: &mut Draft, closure: Cell, arguments: &[Cell]) -> Cell {
    let all = [draft.record.arguments(closure), arguments].concat();
    draft.with_arguments(closure, &all)
}

/// The call of a goal that lacks its last arguments, and is itself an argument of `call`.
pub fn partial_goal(draft: &mut Draft, closure: Cell, extra: usize, call: Cell) -> Application {
    let functor = draft.record.functor(closure).expect("a callable term");
    let key = draft.key_of(Functor::new(functor.name(), functor.arity() + extra));
    let meta = MetaPredicate::reached(draft.around.program, draft.around.atoms, key);
    let (mut captured, mut parameters) = (Vec::new(), Vec::new());
    let mut given = draft.record.arguments(closure).to_vec();
    for (position, argument) in given.iter_mut().enumerate() {
        // The lambda of `maplist(maplist(Lambda), Rows)` stays in sight, to be lifted in its turn.
        let is_closed_lambda = match meta.as_ref().map(|it| it.uses[position]) {
            Some(Use::Closure(extra)) => PlacedLambda::new(draft, *argument, extra, call)
                .is_some_and(|it| it.free.is_empty() && it.globals.is_empty()),
            _ => false,
        };
        if !(is_closed_lambda || argument.is(Tag::Atom) || argument.is(Tag::Integer)) {
            let parameter = draft.variable();
            captured.push(std::mem::replace(argument, parameter));
            parameters.push(parameter);
        }
    }
    let arguments = draft.variables(extra);
    given.extend(&arguments);
    Application {
        captured,
        parameters,
        arguments,
        goal: draft.with_arguments(closure, &given),
    }
}
