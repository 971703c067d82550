//! `is/2`, the arithmetic comparisons, and the seed of random numbers.

use std::cmp::Ordering;

use aipsim::{Cell, Tag};

use super::Builtin;
use crate::clocks::unix_time;
use crate::{Error, Machine, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::iso("is", "?Value, +Expression", "Value is the value of Expression.", is),
    Builtin::iso("=:=", "+Left, +Right", "The two expressions have equal values.",
        |m, args| holds(m, args, Ordering::is_eq)),
    Builtin::iso("=\\=", "+Left, +Right", "The two expressions have different values.",
        |m, args| Ok(!holds(m, args, Ordering::is_eq)?)),
    Builtin::iso("<", "+Left, +Right", "The value of Left is less than that of Right.",
        |m, args| holds(m, args, Ordering::is_lt)),
    Builtin::iso("=<", "+Left, +Right", "The value of Left is at most that of Right.",
        |m, args| holds(m, args, Ordering::is_le)),
    Builtin::iso(">", "+Left, +Right", "The value of Left is greater than that of Right.",
        |m, args| holds(m, args, Ordering::is_gt)),
    Builtin::iso(">=", "+Left, +Right", "The value of Left is at least that of Right.",
        |m, args| holds(m, args, Ordering::is_ge)),
    Builtin::extra("set_random", "+Option",
        "With seed(Term), restarts the random numbers; seed(random) takes the seed from the clock.",
        set_random),
];

fn is(m: &mut Machine, args: &[Cell]) -> Outcome {
    let value = m.evaluate(args[1])?;
    let value = m.new_number(&value);
    Ok(m.unify(args[0], value))
}

#[inline]
fn holds(m: &mut Machine, args: &[Cell], test: impl Fn(Ordering) -> bool) -> Outcome {
    let (left, right) = (m.evaluate(args[0])?, m.evaluate(args[1])?);
    Ok(left.compare(&right).is_some_and(test))
}

fn set_random(m: &mut Machine, args: &[Cell]) -> Outcome {
    m.callable_argument(args[0])?;
    let [seed] = m
        .parts_named(args[0], "seed")
        .ok_or(Error::Domain("random_option", args[0]))?;
    let seed = match seed.as_atom() {
        _ if seed.is(Tag::Ref) => return Err(Error::Instantiation),
        Some(name) if m.text(name) == "random" => unix_time().as_nanos() as u64,
        _ => m.variant_hash(seed)?,
    };
    m.evaluator.random.seed(seed);
    Ok(true)
}
