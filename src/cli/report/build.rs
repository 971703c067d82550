//! What the report shows of one profiled run: predicates, their code by cycles, and the call tree.

use std::collections::HashMap;

use aip_compiler::{Line, LineKind, listing};
use aip_runtime::observe::{PredicateKind, PredicateProfile, Profile, Tally};
use aip_runtime::{CodeSize, Machine, Origin};
use aipsim::{Object, ProcedureId};
use serde::Serialize;

use super::index_tree::{self, Node};
use crate::cli::profile::{Advice, Observed, Predicate, Summary};
use crate::cli::stats::Stats;

/// These limits keep the page quick to open, however large the program is.
const MAX_PREDICATES: usize = 1000;
const MAX_CLAUSES: usize = 200;
const MAX_CODE_LINES: usize = 3000;
const MAX_CASES: usize = 24;
const MAX_SOURCE_CHARACTERS: usize = 4000;
/// A path of calls is too thin to draw if it has less than the run's cycles divided by this.
const LEAST_PATH_SHARE: u64 = 400;

/// A clause as it was written.
#[derive(Serialize)]
pub struct Source {
    place: String,
    text: String,
}

/// The source text of the clauses. It is kept once, and each build refers to it by position.
#[derive(Default)]
pub struct Sources {
    pub list: Vec<Source>,
    positions: HashMap<(String, u32), usize>,
}

impl Sources {
    fn position(&mut self, machine: &mut Machine, origin: &Origin) -> usize {
        let place = machine.sources.place(origin);
        let key = (place.file.name.clone(), origin.span.start);
        *self.positions.entry(key).or_insert_with(|| {
            let line = machine.diagnostics.line_and_column(&place).0;
            let mut characters = machine.sources.text(origin).chars();
            let mut text: String = characters.by_ref().take(MAX_SOURCE_CHARACTERS).collect();
            text.extend(characters.next().map(|_| " ..."));
            let place = format!("{}:{line}", place.file.name);
            self.list.push(Source { place, text });
            self.list.len() - 1
        })
    }
}

#[derive(Serialize)]
pub struct Build {
    name: &'static str,
    #[serde(flatten)]
    stats: Stats,
    predicates: Vec<Shown>,
    omitted: usize,
    advice: Vec<Advice>,
    paths: Vec<Path>,
}

#[derive(Serialize)]
struct Shown {
    name: String,
    kind: PredicateKind,
    calls: u64,
    unfolded: u64,
    cycles: u64,
    inclusive: u64,
    choicepoints: u64,
    transfers: u64,
    clauses: Vec<ShownClause>,
    clause_count: usize,
    code: Option<Listed>,
}

#[derive(Default, Serialize)]
struct ShownClause {
    /// The clause's position, from 0. All asserted clauses share a row with no position or source.
    position: Option<usize>,
    source: Option<usize>,
    tries: u64,
    cycles: u64,
    builtins: u64,
}

#[derive(Serialize)]
struct Listed {
    size: CodeSize,
    notes: Vec<String>,
    lines: Vec<CodeLine>,
    is_cut_short: bool,
    tree: Node,
}

/// A line of a code listing: its text, its position if it is an instruction, its clause, how often
/// it ran, and its cycles.
#[derive(Serialize)]
struct CodeLine(String, Option<u32>, Option<u32>, u64, u64);

/// A node of the call tree. The first is the root.
#[derive(Serialize)]
struct Path {
    parent: usize,
    name: String,
    kind: PredicateKind,
    cycles: u64,
}

impl Build {
    pub fn of(name: &'static str, observed: &mut Observed, sources: &mut Sources) -> Build {
        let summary = Summary::of(observed);
        let (machine, profile) = (&mut observed.session.machine, &observed.profile);
        let mut uncalled = machine.database.user_predicates();
        let rows = summary.predicates.iter();
        let called = rows.filter_map(|it| profile.predicates[it.row].definition);
        let called: std::collections::HashSet<ProcedureId> = called.collect();
        uncalled.retain(|id| !called.contains(id));
        let count = summary.predicates.len() + uncalled.len();

        let mut predicates = Vec::new();
        let active = summary
            .predicates
            .iter()
            .filter(|it| it.calls + it.cost.cycles > 0);
        for predicate in active.take(MAX_PREDICATES) {
            let row = &profile.predicates[predicate.row];
            predicates.push(Shown::of(machine, row, Some(predicate), sources));
        }
        for id in uncalled.into_iter().take(MAX_PREDICATES - predicates.len()) {
            let row = PredicateProfile::blank(machine, id);
            predicates.push(Shown::of(machine, &row, None, sources));
        }
        Build {
            name,
            stats: summary.stats,
            predicates,
            omitted: count.saturating_sub(MAX_PREDICATES),
            advice: summary.advice,
            paths: paths(profile),
        }
    }
}

fn paths(profile: &Profile) -> Vec<Path> {
    let least = (profile.tree[0].inclusive / LEAST_PATH_SHARE).max(1);
    let (mut paths, mut positions) = (Vec::new(), Vec::new());
    for path in &profile.tree {
        positions.push(paths.len());
        if path.inclusive >= least {
            let predicate = &profile.predicates[path.predicate];
            paths.push(Path {
                parent: positions[path.parent],
                name: predicate.name.clone(),
                kind: predicate.kind,
                cycles: path.inclusive,
            });
        }
    }
    paths
}

impl Shown {
    fn of(
        machine: &mut Machine,
        row: &PredicateProfile,
        summary: Option<&Predicate>,
        sources: &mut Sources,
    ) -> Shown {
        let start = |origin: &Origin| (origin.file.number(), origin.span.start);
        let mut counted: HashMap<_, ShownClause> = HashMap::new();
        for clause in summary.iter().flat_map(|predicate| &predicate.clauses) {
            let shown = ShownClause {
                tries: clause.tries,
                cycles: clause.cost.cycles,
                builtins: clause.builtins,
                ..ShownClause::default()
            };
            counted.insert(row.clauses[clause.row].origin.as_ref().map(start), shown);
        }
        let stored = row
            .definition
            .iter()
            .flat_map(|&id| machine.database.clauses_of(id));
        let origins: Vec<Option<Origin>> = stored.map(|it| it.origin.clone()).collect();
        let written = origins.iter().enumerate();
        let written = written.filter_map(|(position, it)| Some((position, it.as_ref()?)));
        let mut clauses =
            Vec::from_iter(
                written
                    .take(MAX_CLAUSES)
                    .map(|(position, origin)| ShownClause {
                        position: Some(position),
                        source: Some(sources.position(machine, origin)),
                        ..counted.remove(&Some(start(origin))).unwrap_or_default()
                    }),
            );
        clauses.extend(counted.remove(&None));
        let compiled = row.definition.filter(|&id| {
            !machine.database.is_uncompiled(id) || !row.instructions.is_empty() && !row.has_changed
        });
        let code = compiled.and_then(|id| Listed::of(machine, id, row));
        Shown {
            name: row.name.clone(),
            kind: row.kind,
            calls: row.calls,
            unfolded: row.unfolded,
            cycles: row.cost.cycles,
            inclusive: row.inclusive,
            choicepoints: row.cost.choicepoints,
            transfers: row.cost.transfers,
            clauses,
            clause_count: origins.len(),
            code,
        }
    }
}

impl Listed {
    /// A predicate's code, with that of each helper among the lines of the clause that it comes from.
    fn of(machine: &mut Machine, id: ProcedureId, row: &PredicateProfile) -> Option<Listed> {
        let mut units = machine.compile_with_helpers(id).ok()?.into_iter();
        let (database, atoms) = (&machine.database, &machine.heap.atoms);
        let (_, own) = units.next()?;
        let all = listing(&own.code, database.key(id), atoms);
        let mut lines = code_lines(&all, &row.instructions, 0, |index| own.owner(index));
        let tree = index_tree::of(&own, &all, &row.instructions);
        let mut first = own.code.instrs.len() as u32;
        let mut size = CodeSize::of(&Object::encode(own.code));
        for (helper, compiled) in units {
            let (key, clause) = (database.key(helper), database.lifted_clause(helper));
            let clause = clause.map(|it| it as u32);
            let tallies = row.helper_instructions.get(&helper);
            let tallies = tallies.map_or(&[][..], Vec::as_slice);
            let title = format!("{}:", machine.heap.key_text(key));
            lines.push(CodeLine(title, None, clause, 0, 0));
            let listed = listing(&compiled.code, key, atoms);
            lines.extend(code_lines(&listed, tallies, first, |_| clause));
            first += compiled.code.instrs.len() as u32;
            let more = CodeSize::of(&Object::encode(compiled.code));
            size.bytes += more.bytes;
            size.instructions += more.instructions;
        }
        let is_cut_short = lines.len() > MAX_CODE_LINES;
        lines.truncate(MAX_CODE_LINES);
        Some(Listed {
            tree,
            size,
            notes: own.index_notes,
            lines,
            is_cut_short,
        })
    }
}

/// The lines of one unit of code, whose instructions are numbered from `first`.
fn code_lines(
    listed: &[Line],
    tallies: &[Tally],
    first: u32,
    clause_of: impl Fn(usize) -> Option<u32>,
) -> Vec<CodeLine> {
    let (mut lines, mut cases) = (Vec::new(), 0);
    for line in listed {
        let Some(index) = line.index else {
            continue;
        };
        let owner = clause_of(index as usize);
        let tally = tallies.get(index as usize).copied().unwrap_or_default();
        cases = if line.kind == LineKind::Case {
            cases + 1
        } else {
            0
        };
        let (text, index) = match line.kind {
            _ if owner.is_some_and(|clause| clause as usize >= MAX_CLAUSES) => continue,
            LineKind::Instruction => (line.text.clone(), Some(first + index)),
            LineKind::Case if cases > MAX_CASES + 1 => continue,
            LineKind::Case if cases > MAX_CASES => ("  ...".to_owned(), None),
            LineKind::Case => (format!("  {}", line.text), None),
            _ => (line.text.clone(), None),
        };
        let tally = index.map(|_| tally).unwrap_or_default();
        lines.push(CodeLine(text, index, owner, tally.count, tally.cycles));
    }
    lines
}
