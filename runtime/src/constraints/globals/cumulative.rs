//! `cumulative/2`, by a time-table: the use that is certain at each time keeps other tasks away.

use aipsim::Cell;

use crate::constraints::integer::{Int, ZERO};
use crate::constraints::propagator::{Cost, Events, Kind, Propagator, Verdict};
use crate::constraints::{Failed, Solver, Step, require};

/// The start, the duration, the end and the use of a task.
pub(in crate::constraints) const TASK_FIELDS: usize = 4;

/// A stretch of time, without its end, in which so much is used.
struct Stretch {
    from: Int,
    to: Int,
    used: Int,
}

/// The sum of some stretches, in order of time, with no overlap.
fn time_table(parts: &[Stretch]) -> Vec<Stretch> {
    let parts = parts.iter().filter(|part| part.from < part.to);
    let changes = parts.flat_map(|it| {
        [
            (it.from.clone(), it.used.clone()),
            (it.to.clone(), -&it.used),
        ]
    });
    let mut changes = Vec::from_iter(changes);
    changes.sort_unstable();
    let (mut table, mut used) = (Vec::new(), ZERO);
    for pair in changes.windows(2) {
        let ((from, change), (to, _)) = (&pair[0], &pair[1]);
        used = &used + change;
        if from < to && used > ZERO {
            table.push(Stretch {
                from: from.clone(),
                to: to.clone(),
                used: used.clone(),
            });
        }
    }
    table
}

impl Solver<'_> {
    /// The list has the fields of each task in turn. That they add up is posted apart.
    pub(crate) fn post_cumulative(&mut self, fields: Cell, limit: Cell) -> Step {
        self.integer_argument(limit)?;
        let fields = self.variables_argument(fields)?;
        let operands = Vec::from_iter([limit].into_iter().chain(fields.iter().map(|x| x.0)));
        self.post(Kind::Cumulative, Cost::Higher, Events::BOUNDS, &operands)
    }

    pub(in crate::constraints) fn run_cumulative(
        &mut self,
        propagator: Propagator,
    ) -> Step<Verdict> {
        let limit = Int::of_term(self.heap, self.operand(propagator, 0)).ok_or(Failed)?;
        let fields = self.variables_from(propagator, 1);
        let (tasks, _) = fields.as_chunks::<TASK_FIELDS>();
        let certain = Vec::from_iter(tasks.iter().map(|&[start, _, end, used]| Stretch {
            from: self.exact_bounds(start).1,
            to: self.exact_bounds(end).0,
            used: self.exact_bounds(used).0,
        }));
        let table = time_table(&certain);
        self.words += tasks.len() * (TASK_FIELDS + table.len());
        require(table.iter().all(|stretch| stretch.used <= limit))?;
        for (&[start, duration, end, used], own) in tasks.iter().zip(&certain) {
            let (mut earliest, mut latest) = (self.exact_bounds(start).0, self.exact_bounds(end).1);
            let (length, room) = (self.exact_bounds(duration).0, &limit - &own.used);
            let is_own = |it: &Stretch| own.from <= it.from && it.to <= own.to;
            let full = table.iter().filter(|it| it.used > room && !is_own(it));
            for stretch in full.clone() {
                let ends_later = stretch.from < own.to || stretch.from < &earliest + &length;
                if earliest < stretch.to && ends_later {
                    earliest = stretch.to.clone();
                }
            }
            for stretch in full.rev() {
                let starts_sooner = own.from < stretch.to || &latest - &length < stretch.to;
                if stretch.from < latest && starts_sooner {
                    latest = stretch.from.clone();
                }
            }
            self.set_exact_bounds(start, &earliest, &Int::Top)?;
            self.set_exact_bounds(end, &Int::Bottom, &latest)?;
            if !self.is_fixed(used)
                && let Some(peak) = table
                    .iter()
                    .filter(|it| is_own(it))
                    .map(|it| &it.used)
                    .max()
            {
                self.set_exact_bounds(used, &Int::Bottom, &(&(&limit - peak) + &own.used))?;
            }
        }
        Ok(Verdict::Unsure)
    }
}
