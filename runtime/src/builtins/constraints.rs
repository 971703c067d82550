//! The builtins under `library(clpfd)`. Each posts through the solver, which then propagates.

use aipsim::Cell;

use super::Builtin;
use super::Run::InContext;
use crate::constraints::{Comparison, Question, RetryHeader, Solver, Step};
use crate::context::Context;
use crate::error::Outcome;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("$fd_equal", "?Left, ?Right", "Posts `#=`.", InContext(|cx, it| compare(cx, Comparison::EQUAL, it))),
    Builtin::extra("$fd_unequal", "?Left, ?Right", "Posts `#\\=`.", InContext(|cx, it| compare(cx, Comparison::UNEQUAL, it))),
    Builtin::extra("$fd_at_most", "?Left, ?Right", "Posts `#=<`.", InContext(|cx, it| compare(cx, Comparison::AT_MOST, it))),
    Builtin::extra("$fd_at_least", "?Left, ?Right", "Posts `#>=`.", InContext(|cx, it| compare(cx, Comparison::AT_LEAST, it))),
    Builtin::extra("$fd_less", "?Left, ?Right", "Posts `#<`.", InContext(|cx, it| compare(cx, Comparison::LESS, it))),
    Builtin::extra("$fd_greater", "?Left, ?Right", "Posts `#>`.", InContext(|cx, it| compare(cx, Comparison::GREATER, it))),
    Builtin::extra("$fd_in", "+Variables, +Domain", "Posts `ins/2`.", InContext(|cx, it| solve(cx, |fd| fd.post_domain(it[0], it[1])))),
    Builtin::extra("$fd_formula", "?Formula", "Posts a formula of connectives.", InContext(|cx, it| solve(cx, |fd| fd.post_formula(it[0])))),
    Builtin::extra("$fd_sum", "+Variables, +Relation, ?Total", "Posts `sum/3`.", InContext(|cx, it| solve(cx, |fd| fd.post_scalar_product(None, all(it))))),
    Builtin::extra("$fd_scalar_product", "+Coefficients, +Variables, +Relation, ?Total", "Posts `scalar_product/4`.", InContext(|cx, it| solve(cx, |fd| fd.post_scalar_product(Some(it[0]), all(&it[1..]))))),
    Builtin::extra("$fd_different", "+Variables", "Posts `all_different/1`.", InContext(|cx, it| solve(cx, |fd| fd.post_all_different(it[0], false)))),
    Builtin::extra("$fd_distinct", "+Variables", "Posts `all_distinct/1`.", InContext(|cx, it| solve(cx, |fd| fd.post_all_different(it[0], true)))),
    Builtin::extra("$fd_cardinality", "+Variables, +Keys, +Counts, +IsStrong", "Posts the counts of `global_cardinality/3`.", InContext(|cx, it| solve(cx, |fd| fd.post_cardinality(all(it))))),
    Builtin::extra("$fd_element", "?Index, +List, ?Value", "Posts `element/3`.", InContext(|cx, it| solve(cx, |fd| fd.post_element(all(it))))),
    Builtin::extra("$fd_tuples", "+Tuples, +Rows", "Posts `tuples_in/2`.", InContext(|cx, it| solve(cx, |fd| fd.post_tuples(it[0], it[1])))),
    Builtin::extra("$fd_circuit", "+Successors", "Posts `circuit/1`.", InContext(|cx, it| solve(cx, |fd| fd.post_circuit(it[0])))),
    Builtin::extra("$fd_cumulative", "+Fields, +Limit", "Posts the time-table of `cumulative/2`.", InContext(|cx, it| solve(cx, |fd| fd.post_cumulative(it[0], it[1])))),
    Builtin::extra("$fd_propagator", "+Goal, -End, +Shown, -Propagator", "Makes a propagator that is written in Prolog.", InContext(|cx, it| solve(cx, |fd| fd.new_in_prolog(all(it))))),
    Builtin::extra("$fd_watch", "?Variable, +Propagator", "Has a variable wake such a propagator.", InContext(|cx, it| solve(cx, |fd| fd.watch_from_prolog(it[0], it[1])))),
    Builtin::extra("$fd_trigger", "+Propagator", "Runs such a propagator.", InContext(|cx, it| solve(cx, |fd| fd.trigger(it[0])))),
    Builtin::extra("$fd_wake", "+Agenda", "Goes on propagating.", InContext(|cx, it| solve(cx, |fd| fd.wake_all(it[0])))),
    Builtin::extra("$fd_unified", "+Attribute, ?Other", "Propagates the binding of a variable.", InContext(|cx, it| solve(cx, |fd| fd.unified(it[0], it[1])))),
    Builtin::extra("$fd_label", "+Variables, +Selection, +Order, +Branching, +Objective", "Labels variables.", InContext(|cx, it| search(cx, |fd, header| fd.label(header, all(it))))),
    Builtin::extra("$fd_search", "+Search, +Start, +Forced", "Goes on labelling.", InContext(|cx, it| search(cx, |fd, header| fd.continue_search(header, all(it))))),
    Builtin::extra("$fd_var", "@Term", "Term is a constrained variable.", InContext(|cx, it| solve(cx, |fd| fd.is_constrained(it[0])))),
    Builtin::extra("$fd_inf", "?Variable, -Least", "Gives the lower bound.", InContext(|cx, it| ask(cx, Question::Inf, it))),
    Builtin::extra("$fd_sup", "?Variable, -Greatest", "Gives the upper bound.", InContext(|cx, it| ask(cx, Question::Sup, it))),
    Builtin::extra("$fd_size", "?Variable, -Size", "Counts the values.", InContext(|cx, it| ask(cx, Question::Size, it))),
    Builtin::extra("$fd_dom", "?Variable, -Domain", "Gives the domain.", InContext(|cx, it| ask(cx, Question::Domain, it))),
    Builtin::extra("$fd_degree", "?Variable, -Degree", "Counts the constraints.", InContext(|cx, it| ask(cx, Question::Degree, it))),
    Builtin::extra("$fd_residue", "?Variable, -Goals", "Gives the constraints that have not been shown yet.", InContext(|cx, it| solve(cx, |fd| fd.residual_goals(it[0], it[1])))),
    Builtin::extra("$fd_normal", "+Domain, -Normal", "Gives the normal form of a domain.", InContext(|cx, it| solve(cx, |fd| fd.normalise(it[0], false, it[1])))),
    Builtin::extra("$fd_complement", "+Domain, -Complement", "Gives the complement of a domain.", InContext(|cx, it| solve(cx, |fd| fd.normalise(it[0], true, it[1])))),
];

fn all<const N: usize>(arguments: &[Cell]) -> [Cell; N] {
    std::array::from_fn(|index| arguments[index])
}

#[inline]
fn solve(cx: &mut Context, post: impl FnOnce(&mut Solver) -> Step) -> Outcome {
    let mut solver = cx
        .constraints
        .solver(&mut cx.heap, cx.database.is_monotonic());
    let posted = post(&mut solver);
    let ending = solver.finish(posted);
    if ending.has_attributed {
        cx.database.expect_woken_goals();
    }
    ending
        .goal
        .map_or(ending.outcome, |goal| cx.tail_call(goal))
}

fn compare(cx: &mut Context, comparison: Comparison, sides: &[Cell]) -> Outcome {
    solve(cx, |solver| solver.post_comparison(comparison, all(sides)))
}

fn ask(cx: &mut Context, question: Question, arguments: &[Cell]) -> Outcome {
    solve(cx, |solver| {
        solver.reflect(question, arguments[0], arguments[1])
    })
}

#[inline]
fn search(cx: &mut Context, run: impl FnOnce(&mut Solver, RetryHeader) -> Step) -> Outcome {
    let header = cx.retry_header(retry);
    solve(cx, |solver| run(solver, header))
}

fn retry(cx: &mut Context, state: &[Cell]) -> Outcome {
    search(cx, |solver, header| solver.retry_search(header, all(state)))
}
