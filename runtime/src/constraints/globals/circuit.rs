//! `circuit/1`, beyond the difference of the successors.

use aipsim::Cell;

use crate::constraints::propagator::{Cost, Events, Kind, Propagator, Verdict};
use crate::constraints::{Solver, Step, require};

impl Solver<'_> {
    pub(crate) fn post_circuit(&mut self, list: Cell) -> Step {
        let successors = self.variables_argument(list)?;
        for &x in &successors {
            self.set_bounds(x, 1, successors.len() as i64)?;
        }
        self.post_distinct(Kind::Successors, &successors)?;
        let operands = Vec::from_iter(successors.iter().map(|x| x.0));
        self.post(Kind::Circuit, Cost::Higher, Events::ANY, &operands)
    }

    /// No path may close before it has every node, and each node must reach every other.
    pub(in crate::constraints) fn run_circuit(&mut self, propagator: Propagator) -> Step<Verdict> {
        let successors = self.variables_from(propagator, 0);
        let next = |&x: &_| {
            Some(self.bounds(x))
                .filter(|it| it.0 == it.1)
                .map(|it| it.0 as usize - 1)
        };
        let (next, nodes) = (
            Vec::from_iter(successors.iter().map(next)),
            successors.len(),
        );
        let mut is_start = vec![true; nodes];
        next.iter()
            .flatten()
            .for_each(|&node| is_start[node] = false);
        for start in (0..nodes).filter(|&node| is_start[node]) {
            let path = std::iter::successors(Some(start), |&node| next[node]).take(nodes);
            if let Some((steps, end)) = path.enumerate().last().filter(|it| it.0 + 1 < nodes) {
                self.words += steps;
                self.remove(successors[end], start as i64 + 1)?;
            }
        }
        self.count_edges(successors.iter().map(|&x| self.size(x) as usize).sum())?;
        self.with_graph(|solver, graph| {
            graph.reset(nodes);
            for (node, &x) in successors.iter().enumerate() {
                solver.for_each_member(x, |to| graph.add_edge(node, to as usize - 1));
            }
            graph.find_components();
            require((1..nodes).all(|node| graph.are_on_one_cycle(0, node)))
        })?;
        Ok(Verdict::Unsure)
    }
}
