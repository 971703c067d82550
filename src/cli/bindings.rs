//! `--profile-out` and `--profile-use`: a file of how often calls bind each argument.

use std::path::Path;

use aip_runtime::BoundShares;
use aip_runtime::observe::Profile;
use serde::{Deserialize, Serialize};

use super::Failure;
use super::files::{fault, read_text, write_atomically};

const FORMAT: &str = "aipl-profile";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Predicate {
    name: String,
    calls: u64,
    /// For each argument, how many of the calls had it bound.
    bound: Vec<u64>,
}

/// The keys that every version of the file has. They are read first, to refuse a newer version.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Deserialize)]
struct Body {
    checksum: u32,
    predicates: Vec<Predicate>,
}

fn lines(predicates: &[Predicate]) -> Vec<String> {
    let line = |predicate| serde_json::to_string(predicate).expect("names and numbers");
    predicates.iter().map(line).collect()
}

/// The checksum covers the data and not the layout, which an editor or a checkout may change.
fn checksum(lines: &[String]) -> u32 {
    crc32fast::hash(lines.concat().as_bytes())
}

pub fn write(path: &Path, profile: &Profile) -> Result<(), Failure> {
    let rows = profile.predicates.iter();
    let rows = rows.filter(|row| row.kind.is_users() && row.calls > row.unfolded);
    let mut predicates = Vec::from_iter(rows.map(|row| Predicate {
        name: row.name.clone(),
        calls: row.calls - row.unfolded,
        bound: row.bound.clone(),
    }));
    predicates.sort_by(|one, other| one.name.cmp(&other.name));
    let lines = lines(&predicates);
    let text = format!(
        "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"checksum\":{},\"predicates\":[\n{}\n]}}\n",
        checksum(&lines),
        lines.join(",\n")
    );
    write_atomically(path, text.as_bytes())
}

pub fn read(path: &Path) -> Result<BoundShares, Failure> {
    let text = read_text(path)?;
    let damaged = |cause: &dyn std::fmt::Display| {
        fault(path, format!("not a profile, or a damaged one: {cause}"))
    };
    let header: Header = serde_json::from_str(&text).map_err(|error| damaged(&error))?;
    if header.format != FORMAT || header.version == 0 {
        return Err(damaged(&"its format is unknown"));
    }
    if header.version > VERSION {
        let version = header.version;
        let words = format!("the profile has version {version}, newer than this aipl's {VERSION}");
        return Err(fault(path, words));
    }
    let body: Body = serde_json::from_str(&text).map_err(|error| damaged(&error))?;
    if body.checksum != checksum(&lines(&body.predicates)) {
        return Err(damaged(&"its checksum does not match"));
    }
    let shares = |Predicate { name, calls, bound }| {
        let share = |&count: &u64| (count as f32 / calls.max(1) as f32).min(1.0);
        (name, bound.iter().map(share).collect())
    };
    Ok(body.predicates.into_iter().map(shares).collect())
}
