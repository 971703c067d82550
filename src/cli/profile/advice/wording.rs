//! What every kind of advice knows of the run, and the phrases that they share.

use aip_compiler::Passes;
use aip_runtime::observe::Profile;

use crate::cli::profile::rows::Predicate;
use crate::cli::table::{grouped, share};

/// Advice needs at least this many calls, since a few long recursions are ordinary loops.
pub const MANY_CALLS: u64 = 20;
/// A call is taken for a linear search if it recurses this often on average.
pub const LONG_WALK: u64 = 30;

/// The cycles at stake, and what to say.
pub type Finding = (u64, String);

pub struct Run<'a> {
    pub profile: &'a Profile,
    pub rows: &'a [Predicate],
    pub total: u64,
    pub passes: Passes,
}

impl Run<'_> {
    pub fn cycles(&self, cycles: u64) -> String {
        format!("{} cycles ({})", grouped(cycles), share(cycles, self.total))
    }

    /// A predicate, with the place of one of its clauses if that has one.
    pub fn clause(&self, row: usize, clause: Option<usize>) -> String {
        let predicate = &self.rows[row];
        match clause.and_then(|it| predicate.clauses[it].place()) {
            Some(place) => format!("{} at {place}", predicate.name),
            None => predicate.name.clone(),
        }
    }

    /// A library's predicate by the name that a program calls it by, which has no module.
    pub fn plain_name(&self, row: usize) -> &str {
        let row = &self.profile.predicates[row];
        let qualified = row.name.split_once(':').filter(|_| row.builtin.is_none());
        qualified.map_or(&row.name, |(_, name)| name)
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(count))
}
