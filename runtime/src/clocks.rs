//! Real time and processor time, which unlike cycles differ from run to run.

use std::time::{Duration, Instant, SystemTime};

/// When a machine started, and what `statistics/2` last reported.
pub(crate) struct Clocks {
    pub started: Instant,
    /// By key, for the keys that also give the time since they were last asked for.
    pub last_readings: Vec<(&'static str, i64)>,
    /// The milliseconds after the start at which the running goal is stopped.
    pub alarm: Option<i64>,
    /// Whether the alarm must wait. A library that loads at first use may not be left half loaded.
    pub alarm_is_held: bool,
}

impl Clocks {
    /// Whether the alarm goes off now. It does so only once.
    pub fn take_due_alarm(&mut self) -> bool {
        let is_due = |due: &mut i64| self.started.elapsed().as_millis() as i64 >= *due;
        !self.alarm_is_held && self.alarm.take_if(is_due).is_some()
    }
}

impl Default for Clocks {
    fn default() -> Clocks {
        Clocks {
            started: Instant::now(),
            last_readings: Vec::new(),
            alarm: None,
            alarm_is_held: false,
        }
    }
}

/// The processor time that this process has used.
pub(crate) fn cpu_time() -> Duration {
    cpu_time::ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration())
}

/// The time since 1970.
pub(crate) fn unix_time() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}
