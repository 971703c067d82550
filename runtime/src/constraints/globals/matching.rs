//! `all_distinct/1` and `global_cardinality/2`, by Régin's method.
//!
//! Each variable is matched with a value. It may take another only if a chain of exchanges leads
//! from that value back to its own, or to a value that is spare.

use aipsim::{Atom, Cell};

use super::Graph;
use crate::constraints::differences::MEMBERS;
use crate::constraints::integer::Int;
use crate::constraints::propagator::{Cost, Events, Kind, Propagator, Verdict};
use crate::constraints::variable::{Variable, WORD, is_wide, positions};
use crate::constraints::{Failed, Solver, Step, require, small};

const MAX_IN_WORD: usize = WORD as usize;

/// Gives each domain a bit of its own, if there is a way. The result says which has each bit.
fn match_words(domains: &[u64], matched: &mut [u64]) -> Option<[u8; MAX_IN_WORD]> {
    let (mut holders, mut finders, mut taken) = ([0; MAX_IN_WORD], [0; MAX_IN_WORD], 0);
    for start in 0..domains.len() {
        let (mut x, mut seen, mut waiting) = (start, 0, 0);
        while domains[x] & !taken == 0 {
            let fresh = domains[x] & !seen;
            positions(fresh).for_each(|value| finders[value as usize] = x);
            (seen, waiting) = (seen | fresh, waiting | fresh);
            x = holders[positions(waiting).next()? as usize] as usize;
            waiting &= waiting - 1;
        }
        let mut value = (domains[x] & !taken).trailing_zeros() as usize;
        taken |= 1 << value;
        loop {
            holders[value] = x as u8;
            let released = std::mem::replace(&mut matched[x], 1 << value);
            if x == start {
                break;
            }
            value = released.trailing_zeros() as usize;
            x = finders[value];
        }
    }
    Some(holders)
}

/// Leaves the bits of each domain that some matching gives it. Tells whether there is a matching.
fn prune_words(domains: &mut [u64]) -> bool {
    let (mut matched, mut reached) = ([0; MAX_IN_WORD], [0; MAX_IN_WORD]);
    let Some(holders) = match_words(domains, &mut matched) else {
        return false;
    };
    let (count, spare) = (domains.len(), !matched.iter().sum::<u64>());
    let reached = &mut reached[..count];
    reached.copy_from_slice(domains);
    for (via, &own) in matched[..count].iter().enumerate() {
        let further = reached[via];
        for values in reached.iter_mut() {
            *values |= if *values & own != 0 { further } else { 0 };
        }
    }
    for (domain, own) in domains.iter_mut().zip(matched) {
        for value in positions(*domain & !spare) {
            if reached[holders[value as usize] as usize] & (own | spare) == 0 {
                *domain ^= 1 << value;
            }
        }
    }
    true
}

impl Solver<'_> {
    /// `all_different/1`, or `all_distinct/1` if it is to be strong.
    pub(crate) fn post_all_different(&mut self, list: Cell, is_strong: bool) -> Step {
        let members = self.variables_argument(list)?;
        match is_strong {
            true => self.post_distinct(Kind::AllDistinct, &members),
            false => self.post_group(Kind::AllDifferent, &members).map(drop),
        }
    }

    /// Posts a group of some kind that is as strong as `all_distinct/1`.
    pub(super) fn post_distinct(&mut self, kind: Kind, members: &[Variable]) -> Step {
        let group = self.post_group(kind, members)?;
        (members.iter()).try_for_each(|&x| self.watch(x, Events::ANY, group))?;
        self.enqueue(group);
        Ok(())
    }

    /// The links of its variables refer to the propagator, so it is never entailed. They have taken
    /// the values of the fixed variables out of the others.
    pub(in crate::constraints) fn run_all_distinct(
        &mut self,
        propagator: Propagator,
    ) -> Step<Verdict> {
        let mut open = self.variables_from(propagator, MEMBERS);
        self.words += open.len();
        open.retain(|&x| !self.is_fixed(x));
        let bounds = open.iter().map(|&x| self.bounds(x));
        match bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) {
            _ if open.len() <= 2 => {}
            Some((low, high)) if high - low < WORD && !is_wide((low, high)) => {
                require(open.len() <= MAX_IN_WORD)?;
                let mut domains = [0; MAX_IN_WORD];
                (domains.iter_mut().zip(&open)).for_each(|(it, &x)| *it = self.window(x, low));
                self.words += open.len() * open.len();
                require(prune_words(&mut domains[..open.len()]))?;
                (open.iter().zip(domains)).try_for_each(|(&x, it)| self.keep_window(x, low, it))?;
            }
            _ => self.with_graph(|solver, graph| solver.distinguish(graph, open))?,
        }
        Ok(Verdict::Stable)
    }

    pub(super) fn with_graph(
        &mut self,
        action: impl FnOnce(&mut Self, &mut Graph) -> Step,
    ) -> Step {
        let mut graph = std::mem::take(&mut self.space.graph);
        let outcome = action(self, &mut graph);
        self.space.graph = graph;
        outcome
    }

    /// Checks that there is room for a graph, and charges for it.
    pub(super) fn count_edges(&mut self, edges: usize) -> Step {
        self.words += 3 * edges;
        self.on_heap(|heap| heap.check_room(edges * 2 * size_of::<i64>()))
    }

    fn distinguish(&mut self, graph: &mut Graph, open: Vec<Variable>) -> Step {
        // A variable with as many values as there are variables can always be given one.
        let count = open.len() as u64;
        let is_tight = |x: &Variable| !is_wide(self.bounds(*x)) && self.size(*x) < count;
        let (tight, loose): (Vec<_>, Vec<_>) = open.into_iter().partition(is_tight);
        self.count_edges(tight.iter().map(|&x| self.size(x) as usize).sum())?;
        let mut values = Vec::new();
        (tight.iter()).for_each(|&x| self.for_each_member(x, |value| values.push(value)));
        values.sort_unstable();
        values.dedup();
        graph.reset(tight.len() + values.len() + 1);
        for (node, &x) in tight.iter().enumerate() {
            let position = |value: i64| values.partition_point(|&it| it < value);
            self.for_each_member(x, |value| {
                graph.add_edge(node, tight.len() + position(value))
            });
        }
        let values = Vec::from_iter(values.into_iter().map(|it| (Int::Small(it), 1)));
        self.prune_by_matching(graph, &tight, &values)?;
        let sink = tight.len() + values.len();
        for (node, (value, _)) in (tight.len()..).zip(&values) {
            if graph.successors(node).all(|it| it != sink) && !graph.are_on_one_cycle(node, sink) {
                (loose.iter()).try_for_each(|&x| self.remove_exactly(x, value))?;
            }
        }
        Ok(())
    }

    /// The nodes are the variables, the values with how often each may be taken, and a sink. So far
    /// the graph has an edge from each variable to each of its values.
    fn prune_by_matching(
        &mut self,
        graph: &mut Graph,
        variables: &[Variable],
        values: &[(Int, usize)],
    ) -> Step {
        let (first, sink) = (variables.len(), variables.len() + values.len());
        let is_spare =
            |node: usize, holders: usize| node >= first && holders < values[node - first].1;
        for node in 0..first {
            require(graph.reverse_path(node, is_spare, &mut self.words))?;
        }
        for node in first..sink {
            let holders = graph.successors(node).len();
            if is_spare(node, holders) {
                graph.add_edge(node, sink);
            }
            if holders > 0 {
                graph.add_edge(sink, node);
            }
        }
        graph.find_components();
        for (node, &x) in variables.iter().enumerate() {
            for value in graph
                .successors(node)
                .filter(|&it| !graph.are_on_one_cycle(node, it))
            {
                self.remove_exactly(x, &values[value - first].0)?;
            }
        }
        Ok(())
    }

    /// The operands are how many variables there are and whether to match them, the variables, and
    /// then each key with its count. The variables must be confined to the keys already.
    pub(crate) fn post_cardinality(
        &mut self,
        [variables, keys, counts, is_strong]: [Cell; 4],
    ) -> Step {
        let variables = self.variables_argument(variables)?;
        let is_strong = Cell::integer((is_strong == Atom::TRUE.into()).into());
        let mut operands = vec![Cell::integer(variables.len() as i64), is_strong];
        operands.extend(variables.iter().map(|x| x.0));
        for (key, count) in self
            .list_argument(keys)?
            .into_iter()
            .zip(self.variables_argument(counts)?)
        {
            self.integer_argument(key)?;
            self.set_bounds(count, 0, variables.len() as i64)?;
            operands.extend([key, count.0]);
        }
        self.post(Kind::Cardinality, Cost::Higher, Events::ANY, &operands)
    }

    /// The variables of such a propagator, and its keys with their counts.
    pub(in crate::constraints) fn cardinality_of(
        &self,
        propagator: Propagator,
    ) -> (Vec<Variable>, Vec<[Cell; 2]>) {
        let first_key = 2 + small(self.operand(propagator, 0)) as usize;
        let variables = (2..first_key).map(|it| Variable(self.operand(propagator, it)));
        let pairs = (first_key..self.operand_count(propagator)).step_by(2);
        let pairs = pairs.map(|it| [it, it + 1].map(|it| self.operand(propagator, it)));
        (variables.collect(), pairs.collect())
    }

    pub(in crate::constraints) fn run_cardinality(
        &mut self,
        propagator: Propagator,
    ) -> Step<Verdict> {
        let (variables, pairs) = self.cardinality_of(propagator);
        self.count_edges(variables.len() * pairs.len())?;
        let ranges = Vec::from_iter(pairs.iter().map(|pair| self.bounds(Variable(pair[1]))));
        let (least, most) = ranges
            .iter()
            .fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        let (total, mut values) = (variables.len() as i64, Vec::new());
        for (&[key, count], (low, high)) in pairs.iter().zip(ranges) {
            let (key, count) = (Int::of_term(self.heap, key).ok_or(Failed)?, Variable(count));
            self.set_bounds(count, total - (most - high), total - (least - low))?;
            self.count_value(&variables, &key, count)?;
            values.push((key, self.bounds(count).1 as usize));
        }
        if small(self.operand(propagator, 1)) == 1 && !self.is_rewoken() {
            self.with_graph(|solver, graph| {
                graph.reset(variables.len() + values.len() + 1);
                for (node, &x) in variables.iter().enumerate() {
                    let nodes = (variables.len()..).zip(&values);
                    let members = nodes.filter(|(_, (key, _))| solver.contains_exactly(x, key));
                    members.for_each(|(value, _)| graph.add_edge(node, value));
                }
                solver.prune_by_matching(graph, &variables, &values)
            })?;
        }
        Ok(Verdict::Unsure)
    }

    /// Sets the count of one value against the variables that have it, and those that may.
    fn count_value(&mut self, variables: &[Variable], value: &Int, count: Variable) -> Step {
        let mut open = variables.to_vec();
        open.retain(|&x| self.contains_exactly(x, value));
        let possible = open.len() as i64;
        open.retain(|&x| !self.is_fixed(x));
        let sure = possible - open.len() as i64;
        self.set_bounds(count, sure, possible)?;
        match self.bounds(count) {
            (_, high) if high == sure => {
                (open.iter()).try_for_each(|&x| self.remove_exactly(x, value))
            }
            (low, _) if low == possible => {
                (open.iter()).try_for_each(|&x| self.set_exact_bounds(x, value, value))
            }
            _ => Ok(()),
        }
    }
}
