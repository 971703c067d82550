//! The well-founded model of a program without variables.
//!
//! Truth spreads through the rules as far as it can. Then the atoms that only positive loops
//! support are false, which may let it spread further. What is left is undefined.
//! Each atom remembers a rule that supports it, so a round looks only at those that have lost theirs.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Premise {
    True(usize),
    False(usize),
    Undefined,
}

pub(super) struct Rule {
    pub head: usize,
    pub body: Vec<Premise>,
}

struct Solver<'a> {
    rules: &'a [Rule],
    truth: Vec<Option<bool>>,
    /// For each atom, the rules that need it, with the truth that each needs.
    uses: Vec<Vec<(usize, bool)>>,
    /// For each atom, how many of its rules may still hold.
    support: Vec<usize>,
    /// For each rule, how many of its premises are open; `None` once one has failed.
    open: Vec<Option<usize>>,
    /// For each atom, its rules, and the one among them by which it could be derived without a loop.
    own_rules: Vec<Vec<usize>>,
    source: Vec<Option<usize>>,
    /// The atoms that have lost their source since the last round.
    doubted: Vec<usize>,
    /// For each rule of such an atom, how many of its positive premises have no source.
    missing: Vec<usize>,
    pending: Vec<(usize, bool)>,
    steps: usize,
}

/// The truth of each atom, with `None` for undefined, and the steps that it took to find.
pub(super) fn solve(atoms: usize, rules: &[Rule]) -> (Vec<Option<bool>>, usize) {
    let mut solver = Solver {
        rules,
        truth: vec![None; atoms],
        uses: vec![Vec::new(); atoms],
        support: vec![0; atoms],
        open: rules.iter().map(|rule| Some(rule.body.len())).collect(),
        own_rules: vec![Vec::new(); atoms],
        source: vec![None; atoms],
        doubted: Vec::from_iter(0..atoms),
        missing: vec![0; rules.len()],
        pending: Vec::new(),
        steps: 0,
    };
    for (number, rule) in rules.iter().enumerate() {
        solver.support[rule.head] += 1;
        solver.own_rules[rule.head].push(number);
        solver
            .pending
            .extend(rule.body.is_empty().then_some((rule.head, true)));
        for &premise in &rule.body {
            match premise {
                Premise::True(atom) => solver.uses[atom].push((number, true)),
                Premise::False(atom) => solver.uses[atom].push((number, false)),
                Premise::Undefined => {}
            }
        }
    }
    loop {
        solver.spread();
        solver.drop_unfounded();
        if solver.pending.is_empty() {
            return (solver.truth, solver.steps);
        }
    }
}

impl Solver<'_> {
    fn spread(&mut self) {
        while let Some((atom, truth)) = self.pending.pop() {
            if self.truth[atom].is_some() {
                continue;
            }
            self.truth[atom] = Some(truth);
            self.steps += 1 + self.uses[atom].len();
            for &(rule, needed) in &self.uses[atom] {
                let (Some(open), head) = (self.open[rule], self.rules[rule].head) else {
                    continue;
                };
                if needed == truth {
                    self.open[rule] = Some(open - 1);
                    self.pending.extend((open == 1).then_some((head, true)));
                } else {
                    self.open[rule] = None;
                    self.doubted
                        .extend(self.source[head].take_if(|it| *it == rule).map(|_| head));
                    self.support[head] -= 1;
                    self.pending
                        .extend((self.support[head] == 0).then_some((head, false)));
                }
            }
        }
    }

    fn needs_source(&self, atom: usize) -> bool {
        self.truth[atom].is_none() && self.source[atom].is_none()
    }

    /// The undecided atoms that have lost their source, with all whose source rests on those.
    fn take_doubted(&mut self) -> Vec<usize> {
        let mut all = Vec::new();
        while let Some(atom) = self.doubted.pop() {
            if self.truth[atom].is_some() {
                continue;
            }
            all.push(atom);
            self.steps += 1 + self.uses[atom].len() + self.own_rules[atom].len();
            for &(rule, _) in self.uses[atom].iter().filter(|it| it.1) {
                let head = self.rules[rule].head;
                (self.doubted).extend(self.source[head].take_if(|it| *it == rule).map(|_| head));
            }
        }
        all
    }

    /// Makes false each undecided atom that could not be derived even if every open negation held.
    fn drop_unfounded(&mut self) {
        let (doubted, mut ready) = (self.take_doubted(), Vec::new());
        for &rule in doubted.iter().flat_map(|&it| &self.own_rules[it]) {
            let is_missing =
                |it: &&Premise| matches!(**it, Premise::True(atom) if self.needs_source(atom));
            self.missing[rule] = self.rules[rule].body.iter().filter(is_missing).count();
            ready.extend((self.missing[rule] == 0).then_some(rule));
        }
        while let Some(rule) = ready.pop() {
            let head = self.rules[rule].head;
            if self.open[rule].is_none() || !self.needs_source(head) {
                continue;
            }
            self.source[head] = Some(rule);
            for &(user, is_positive) in &self.uses[head] {
                if is_positive && self.needs_source(self.rules[user].head) {
                    self.missing[user] -= 1;
                    ready.extend((self.missing[user] == 0).then_some(user));
                }
            }
        }
        let unfounded = doubted.into_iter().filter(|&it| self.source[it].is_none());
        self.pending.extend(unfounded.map(|atom| (atom, false)));
    }
}

#[test]
fn a_chain_of_unfounded_sets_takes_steps_in_proportion() {
    // Each even atom has only itself left once the odd one before it holds, and so makes the next hold.
    let rule = |head: usize, premise: Premise| Rule {
        head,
        body: vec![premise],
    };
    let mut rules = vec![rule(0, Premise::True(0))];
    for odd in (1..2000).step_by(2) {
        rules.push(rule(odd, Premise::False(odd - 1)));
        rules.push(rule(odd + 1, Premise::False(odd)));
        rules.push(rule(odd + 1, Premise::True(odd + 1)));
    }
    let (truth, steps) = solve(2001, &rules);
    assert!(truth.into_iter().eq((0..2001).map(|it| Some(it % 2 == 1))));
    assert!(steps < 10 * rules.len(), "{steps}");
}
