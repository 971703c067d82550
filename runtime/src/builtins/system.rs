//! Counters and clocks.

use std::time::{Duration, Instant};

use aipsim::{CELL_BYTES, Cell, Number, Terms};

use super::Builtin;
use super::Run::InContext;
use crate::clocks::{cpu_time, unix_time};
use crate::context::Context;
use crate::error::{Error, Outcome};
use crate::heap::Heap;

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("statistics", "+Key, -Value",
        "Reads a counter, such as cycles or inferences, a clock, such as cputime or runtime, or a size in bytes, such as globalused or stack.",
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

/// The sizes in bytes and the counts of collections, by the keys that SWI-Prolog has for them.
fn memory_figure(heap: &Heap, key: &str) -> Option<usize> {
    let usage = heap.memory.usage();
    Some(match key {
        "globalused" | "global" => (usage.heap + usage.lasting) * CELL_BYTES,
        "localused" | "local" => usage.stack * CELL_BYTES,
        "trailused" | "trail" => usage.trail * CELL_BYTES,
        "stack" => heap.memory_used() - heap.bytes_outside_areas(),
        "heapused" => heap.bytes_outside_areas(),
        "stack_limit" => heap.limit(),
        "collections" => heap.collections.count,
        "collected" => heap.collections.freed_bytes,
        _ => return None,
    })
}

/// The same for the keys of Quintus Prolog, which give lists. All areas share what is free.
fn memory_figures(heap: &Heap, key: &str) -> Option<Vec<usize>> {
    let free = heap.limit().saturating_sub(heap.memory_used());
    let figure = |key| memory_figure(heap, key);
    let collections = &heap.collections;
    Some(match key {
        "memory" | "core" => vec![heap.memory_used(), free],
        "program" => vec![figure("heapused")?, free],
        "global_stack" => vec![figure("global")?, free],
        "local_stack" => vec![figure("local")?, free],
        "stacks" => vec![figure("global")?, figure("local")?],
        "garbage_collection" => {
            let milliseconds = collections.time.as_millis() as usize;
            vec![
                collections.count,
                collections.freed_bytes,
                milliseconds,
                free,
            ]
        }
        _ => return None,
    })
}

fn statistics(cx: &mut Context, args: &[Cell]) -> Outcome {
    let elapsed = cx.clocks.started.elapsed();
    let integer = |figure: usize| Cell::integer(figure as i64);
    let value = match cx.heap.text(cx.heap.atom_argument(args[0])?) {
        "cputime" | "process_cputime" => seconds(cx, cpu_time())?,
        "epoch" | "process_epoch" => seconds(cx, unix_time().saturating_sub(elapsed))?,
        "runtime" => lap(cx, "runtime", cpu_time().as_millis())?,
        "cpu_time" => lap(cx, "cpu_time", cpu_time().as_millis())?,
        "walltime" => lap(cx, "walltime", elapsed.as_millis())?,
        "real_time" => lap(cx, "real_time", elapsed.as_secs().into())?,
        key if let Some(figure) = memory_figure(&cx.heap, key) => integer(figure),
        key if let Some(figures) = memory_figures(&cx.heap, key) => {
            cx.heap.list(figures.into_iter().map(integer))?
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
