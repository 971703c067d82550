//! A directed graph whose storage is reused, with the two algorithms that the constraints need.
//!
//! Neither recurses, since a graph is as large as the program makes it.

const UNSEEN: u32 = u32::MAX;

#[derive(Default)]
pub(in crate::constraints) struct Graph {
    successors: Vec<Vec<u32>>,
    nodes: usize,
    /// For each node, where a path has come from, or its place in the order of a search.
    marks: Vec<u32>,
    stack: Vec<u32>,
    /// The path of a depth-first search: a node, its next edge, and the earliest place that it reaches.
    path: Vec<(u32, usize, u32)>,
    components: Vec<u32>,
}

impl Graph {
    /// Starts afresh, with no edges.
    pub fn reset(&mut self, nodes: usize) {
        self.successors
            .resize_with(nodes.max(self.successors.len()), Vec::new);
        self.successors[..nodes].iter_mut().for_each(Vec::clear);
        self.nodes = nodes;
        self.marks.clear();
        self.marks.resize(nodes, UNSEEN);
    }

    pub fn add_edge(&mut self, from: usize, to: usize) {
        self.successors[from].push(to as u32);
    }

    pub fn successors(&self, node: usize) -> impl ExactSizeIterator<Item = usize> {
        self.successors[node].iter().map(|&it| it as usize)
    }

    /// Finds a shortest path to a goal, and turns its edges round. `is_goal` is also told how many
    /// edges leave the node. Gives whether there was a path, and adds the edges followed to `steps`.
    pub fn reverse_path(
        &mut self,
        start: usize,
        is_goal: impl Fn(usize, usize) -> bool,
        steps: &mut usize,
    ) -> bool {
        self.stack.clear();
        self.stack.push(start as u32);
        self.marks[start] = start as u32;
        let (mut next, mut goal) = (0, None);
        while let (Some(&node), None) = (self.stack.get(next), goal) {
            next += 1;
            for &to in &self.successors[node as usize] {
                *steps += 1;
                if self.marks[to as usize] == UNSEEN {
                    self.marks[to as usize] = node;
                    self.stack.push(to);
                    if is_goal(to as usize, self.successors[to as usize].len()) {
                        goal = Some(to);
                        break;
                    }
                }
            }
        }
        let mut node = goal.unwrap_or(start as u32);
        while node != start as u32 {
            let from = self.marks[node as usize];
            self.successors[from as usize].retain(|&it| it != node);
            self.successors[node as usize].push(from);
            node = from;
        }
        for node in self.stack.drain(..) {
            self.marks[node as usize] = UNSEEN;
        }
        goal.is_some()
    }

    /// Finds the strongly connected components, by Tarjan's method. No path may be sought afterwards.
    pub fn find_components(&mut self) {
        self.components.clear();
        self.components.resize(self.nodes, UNSEEN);
        let mut seen = 0;
        for root in 0..self.nodes as u32 {
            let mut entering = (self.marks[root as usize] == UNSEEN).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    self.marks[node as usize] = seen;
                    self.stack.push(node);
                    self.path.push((node, 0, seen));
                    seen += 1;
                }
                let Some((node, edge, earliest)) = self.path.last_mut() else {
                    break;
                };
                match self.successors[*node as usize].get(*edge) {
                    Some(&to) if self.marks[to as usize] == UNSEEN => entering = Some(to),
                    Some(&to) => {
                        if self.components[to as usize] == UNSEEN {
                            *earliest = self.marks[to as usize].min(*earliest);
                        }
                        *edge += 1;
                    }
                    None => self.leave(),
                }
            }
        }
    }

    /// Ends the search from the last node of the path.
    fn leave(&mut self) {
        let (node, _, earliest) = self.path.pop().expect("a node");
        if earliest == self.marks[node as usize] {
            while let Some(member) = self.stack.pop_if(|it| self.marks[*it as usize] >= earliest) {
                self.components[member as usize] = node;
            }
        } else if let Some(parent) = self.path.last_mut() {
            parent.2 = parent.2.min(earliest);
        }
    }

    pub fn are_on_one_cycle(&self, first: usize, second: usize) -> bool {
        self.components[first] == self.components[second]
    }
}
