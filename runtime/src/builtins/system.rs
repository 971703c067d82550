//! Counters, clocks and the environment of the process.

use std::time::{Duration, Instant};

use aipsim::{Cell, Number, Terms};

use super::Builtin;
use crate::clocks::{cpu_time, unix_time};
use crate::{Error, Machine, Outcome, Stop};

#[rustfmt::skip]
pub(super) const TABLE: &[Builtin] = &[
    Builtin::extra("statistics", "+Key, -Value",
        "Reads a counter, such as cycles or inferences, or a clock, such as cputime or runtime.",
        statistics),
    Builtin::extra("statistics", "", "Prints the counters and clocks on standard error.", summary),
    Builtin::extra("get_time", "-Seconds", "Seconds is the time since 1970, as a float.",
        |m, args| {
            let now = seconds(m, unix_time());
            Ok(m.unify(args[0], now))
        }),
    Builtin::extra("cpu_time", "-Milliseconds", "The processor time used so far.",
        |m, args| Ok(m.unify_count(args[0], cpu_time().as_millis() as usize))),
    Builtin::extra("real_time", "-Milliseconds", "The time since the system started.",
        |m, args| Ok(m.unify_count(args[0], m.clocks.started.elapsed().as_millis() as usize))),
    Builtin::extra("sleep", "+Seconds", "Waits for so long, which costs no cycles.", sleep),
    Builtin::extra("$alarm", "-Old, +New", "Swaps the `real_time/1` at which the goal is stopped; [] is never.", alarm),
    Builtin::extra("getenv", "+Name, -Value",
        "Value is that of the environment variable Name. It fails if there is none.", getenv),
];

/// The exact counts, by their keys.
fn counts(m: &Machine) -> [(&'static str, u64); 10] {
    let counters = m.counters();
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
        ("memory_used", m.memory_used() as u64),
    ]
}

fn seconds(m: &mut Machine, time: Duration) -> Cell {
    m.new_number(&Number::Float(time.as_secs_f64()))
}

/// `[Now, SinceLast]`, where the last reading is that of the same key.
fn lap(m: &mut Machine, key: &'static str, now: u128) -> Cell {
    let (readings, now) = (&mut m.clocks.last_readings, now as i64);
    let last = readings
        .iter()
        .position(|reading| reading.0 == key)
        .map_or(0, |index| readings.swap_remove(index).1);
    readings.push((key, now));
    m.list([now, now - last].map(Cell::integer))
}

fn statistics(m: &mut Machine, args: &[Cell]) -> Outcome {
    let elapsed = m.clocks.started.elapsed();
    let value = match m.text(m.atom_argument(args[0])?) {
        "cputime" | "process_cputime" => seconds(m, cpu_time()),
        "runtime" => lap(m, "runtime", cpu_time().as_millis()),
        "cpu_time" => lap(m, "cpu_time", cpu_time().as_millis()),
        "walltime" => lap(m, "walltime", elapsed.as_millis()),
        "real_time" => lap(m, "real_time", elapsed.as_secs().into()),
        "memory" => {
            let used = m.memory_used();
            let free = m.options.memory_limit.saturating_sub(used);
            m.list([used, free].map(|bytes| Cell::integer(bytes as i64)))
        }
        key => match counts(m).into_iter().find(|count| count.0 == key) {
            Some((_, count)) => Cell::integer(count as i64),
            None => return Err(Error::Domain("statistics_key", args[0])),
        },
    };
    Ok(m.unify(args[1], value))
}

fn summary(m: &mut Machine, _: &[Cell]) -> Outcome {
    let mut text = counts(m)
        .map(|(key, count)| format!("% {key:<16}{count:>16}\n"))
        .concat();
    for (key, time) in [
        ("cputime", cpu_time()),
        ("walltime", m.clocks.started.elapsed()),
    ] {
        text += &format!("% {key:<16}{:>16.3} s\n", time.as_secs_f64());
    }
    m.streams.write_error(&text);
    Ok(true)
}

fn sleep(m: &mut Machine, args: &[Cell]) -> Outcome {
    /// How long an interrupt may have to wait.
    const NAP_SECONDS: f64 = 0.05;
    let seconds = m
        .number(args[0])
        .ok_or_else(|| m.expected("number", args[0]))?
        .to_float();
    let start = Instant::now();
    while let left = seconds - start.elapsed().as_secs_f64()
        && left > 0.0
    {
        if m.interrupter.take() {
            return Err(Stop::Interrupted.into());
        }
        m.check_alarm()?;
        std::thread::sleep(Duration::from_secs_f64(left.min(NAP_SECONDS)));
    }
    Ok(true)
}

fn alarm(m: &mut Machine, args: &[Cell]) -> Outcome {
    let old = std::mem::replace(&mut m.clocks.alarm, args[1].as_integer());
    Ok(m.unify(args[0], old.map_or(Cell::NIL, Cell::integer)))
}

impl Machine {
    /// Throws `time_limit_exceeded`, once, when the time of `call_with_time_limit/2` is up.
    pub(crate) fn check_alarm(&mut self) -> Result<(), Error> {
        // A library that is loading at its first use must not be left half loaded.
        if self.is_in_library() {
            return Ok(());
        }
        let started = self.clocks.started;
        match self
            .clocks
            .alarm
            .take_if(|due| started.elapsed().as_millis() as i64 >= *due)
        {
            Some(_) => Err(Error::Ball(self.atom("time_limit_exceeded"))),
            None => Ok(()),
        }
    }
}

fn getenv(m: &mut Machine, args: &[Cell]) -> Outcome {
    let Some(value) = std::env::var_os(m.text(m.atom_argument(args[0])?)) else {
        return Ok(false);
    };
    let value = m.atom(&value.to_string_lossy());
    Ok(m.unify(args[1], value))
}
