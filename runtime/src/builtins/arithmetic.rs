//! `is/2`, the arithmetic comparisons, and the seed of random numbers.

use std::cmp::Ordering;

use aipsim::{Cell, Tag};

use super::Builtin;
use super::Run::{InContext, OnHeap};
use crate::arithmetic::is_evaluable;
use crate::clocks::unix_time;
use crate::context::Context;
use crate::error::{Error, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("is", "?Value, +Expression", "Value is the value of Expression.", InContext(is)),
    Builtin::iso("=:=", "+Left, +Right", "The two expressions have equal values.",
        InContext(|cx, args| holds(cx, args, Ordering::is_eq))),
    Builtin::iso("=\\=", "+Left, +Right", "The two expressions have different values.",
        InContext(|cx, args| Ok(!holds(cx, args, Ordering::is_eq)?))),
    Builtin::iso("<", "+Left, +Right", "The value of Left is less than that of Right.",
        InContext(|cx, args| holds(cx, args, Ordering::is_lt))),
    Builtin::iso("=<", "+Left, +Right", "The value of Left is at most that of Right.",
        InContext(|cx, args| holds(cx, args, Ordering::is_le))),
    Builtin::iso(">", "+Left, +Right", "The value of Left is greater than that of Right.",
        InContext(|cx, args| holds(cx, args, Ordering::is_gt))),
    Builtin::iso(">=", "+Left, +Right", "The value of Left is at least that of Right.",
        InContext(|cx, args| holds(cx, args, Ordering::is_ge))),
    Builtin::extra("$evaluable", "+Head", "The system evaluates terms like Head.",
        OnHeap(|heap, args| {
            let functor = heap.callable_argument(args[0])?;
            Ok(is_evaluable(heap.text(functor.name()), functor.arity()))
        })),
    Builtin::extra("set_random", "+Option",
        "With seed(Term), restarts the random numbers; seed(random) takes the seed from the clock.",
        InContext(set_random)),
];

fn is(cx: &mut Context, args: &[Cell]) -> Outcome {
    let value = cx.evaluator.evaluate(&mut cx.heap, args[1])?;
    let value = cx.heap.new_number(&value)?;
    Ok(cx.heap.unify(args[0], value))
}

#[inline]
fn holds(cx: &mut Context, args: &[Cell], test: impl Fn(Ordering) -> bool) -> Outcome {
    let (left, right) = (
        cx.evaluator.evaluate(&mut cx.heap, args[0])?,
        cx.evaluator.evaluate(&mut cx.heap, args[1])?,
    );
    Ok(left.compare(&right).is_some_and(test))
}

fn set_random(cx: &mut Context, args: &[Cell]) -> Outcome {
    cx.heap.callable_argument(args[0])?;
    let [seed] = cx
        .heap
        .parts_named(args[0], "seed")
        .ok_or(Error::Domain("random_option", args[0]))?;
    let seed = match seed.as_atom() {
        _ if seed.is(Tag::Ref) => return Err(Error::Instantiation),
        Some(name) if cx.heap.text(name) == "random" => unix_time().as_nanos() as u64,
        _ => cx.heap.variant_hash(seed)?,
    };
    cx.evaluator.random.seed(seed);
    Ok(true)
}
