//! Counters and clocks.

use std::time::{Duration, Instant};

use aipsim::{Cell, Number, Terms};

use super::Builtin;
use super::Run::InContext;
use crate::clocks::{cpu_time, unix_time};
use crate::context::Context;
use crate::error::{Error, Outcome};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("statistics", "+Key, -Value",
        "Reads a counter, such as cycles or inferences, or a clock, such as cputime or runtime.",
        InContext(statistics)),
    Builtin::extra("statistics", "", "Prints the counters and clocks on standard error.", InContext(summary)),
    Builtin::extra("get_time", "-Seconds", "Seconds is the time since 1970, as a float.",
        InContext(|cx, args| {
            let now = seconds(cx, unix_time())?;
            Ok(cx.heap.unify(args[0], now))
        })),
    Builtin::extra("cpu_time", "-Milliseconds", "The processor time used so far.",
        InContext(|cx, args| Ok(cx.heap.unify_count(args[0], cpu_time().as_millis() as usize)))),
    Builtin::extra("real_time", "-Milliseconds", "The time since the system started.",
        InContext(|cx, args| Ok(cx.heap.unify_count(args[0], cx.clocks.started.elapsed().as_millis() as usize)))),
    Builtin::extra("sleep", "+Seconds", "Waits for so long, which costs no cycles.", InContext(sleep)),
    Builtin::extra("$alarm", "-Old, +New", "Swaps the `real_time/1` at which the goal is stopped; [] is never.", InContext(alarm)),
];

/// The exact counts, by their keys.
fn counts(cx: &Context) -> [(&'static str, u64); 10] {
    let counters = cx.heap.counters();
    [
        ("cycles", counters.cycles.total),
        ("aip_cycles", counters.cycles.aip),
        ("host_cycles", counters.cycles.host),
        ("transfer_cycles", counters.cycles.transfer),
        ("gc_cycles", counters.cycles.gc),
        ("instructions", counters.instructions),
        ("inferences", counters.inferences),
        ("transfers", counters.transfers),
        ("choicepoints", counters.choicepoints),
        ("memory_used", cx.heap.memory_used() as u64),
    ]
}

fn seconds(cx: &mut Context, time: Duration) -> Result<Cell, Error> {
    cx.heap.new_number(&Number::Float(time.as_secs_f64()))
}

/// `[Now, SinceLast]`, where the last reading is that of the same key.
fn lap(cx: &mut Context, key: &'static str, now: u128) -> Result<Cell, Error> {
    let (readings, now) = (&mut cx.clocks.last_readings, now as i64);
    let last = readings
        .iter()
        .position(|reading| reading.0 == key)
        .map_or(0, |index| readings.swap_remove(index).1);
    readings.push((key, now));
    cx.heap.list([now, now - last].map(Cell::integer))
}

fn statistics(cx: &mut Context, args: &[Cell]) -> Outcome {
    let elapsed = cx.clocks.started.elapsed();
    let value = match cx.heap.text(cx.heap.atom_argument(args[0])?) {
        "cputime" | "process_cputime" => seconds(cx, cpu_time())?,
        "runtime" => lap(cx, "runtime", cpu_time().as_millis())?,
        "cpu_time" => lap(cx, "cpu_time", cpu_time().as_millis())?,
        "walltime" => lap(cx, "walltime", elapsed.as_millis())?,
        "real_time" => lap(cx, "real_time", elapsed.as_secs().into())?,
        "memory" => {
            let used = cx.heap.memory_used();
            let free = cx.heap.limit().saturating_sub(used);
            cx.heap
                .list([used, free].map(|bytes| Cell::integer(bytes as i64)))?
        }
        key => match counts(cx).into_iter().find(|count| count.0 == key) {
            Some((_, count)) => Cell::integer(count as i64),
            None => return Err(Error::Domain("statistics_key", args[0])),
        },
    };
    Ok(cx.heap.unify(args[1], value))
}

fn summary(cx: &mut Context, _: &[Cell]) -> Outcome {
    let mut text = counts(cx)
        .map(|(key, count)| format!("% {key:<16}{count:>16}\n"))
        .concat();
    for (key, time) in [
        ("cputime", cpu_time()),
        ("walltime", cx.clocks.started.elapsed()),
    ] {
        text += &format!("% {key:<16}{:>16.3} s\n", time.as_secs_f64());
    }
    cx.streams.write_error(&text);
    Ok(true)
}

fn sleep(cx: &mut Context, args: &[Cell]) -> Outcome {
    /// How long an interrupt may have to wait.
    const NAP_SECONDS: f64 = 0.05;
    let seconds = cx
        .heap
        .number(args[0])
        .ok_or_else(|| cx.heap.expected("number", args[0]))?
        .to_float();
    let start = Instant::now();
    while let left = seconds - start.elapsed().as_secs_f64()
        && left > 0.0
    {
        cx.check_deadlines()?;
        std::thread::sleep(Duration::from_secs_f64(left.min(NAP_SECONDS)));
    }
    Ok(true)
}

fn alarm(cx: &mut Context, args: &[Cell]) -> Outcome {
    let old = std::mem::replace(&mut cx.clocks.alarm, args[1].as_integer());
    Ok(cx.heap.unify(args[0], old.map_or(Cell::NIL, Cell::integer)))
}
