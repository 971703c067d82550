//! The well-founded model of a program without variables.
//!
//! Truth spreads through the rules as far as it can. Then the atoms that only positive loops
//! support are false, which may let it spread further. What is left is undefined.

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
        pending: Vec::new(),
        steps: 0,
    };
    for (number, rule) in rules.iter().enumerate() {
        solver.support[rule.head] += 1;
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
    let mut live = Vec::from_iter(0..rules.len());
    let mut undecided = Vec::from_iter(0..atoms);
    loop {
        solver.spread();
        live.retain(|&it| solver.open[it].is_some() && solver.truth[rules[it].head].is_none());
        undecided.retain(|&it| solver.truth[it].is_none());
        solver.drop_unfounded(&undecided, &live);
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
                    self.support[head] -= 1;
                    self.pending
                        .extend((self.support[head] == 0).then_some((head, false)));
                }
            }
        }
    }

    /// Makes false each undecided atom that could not be derived even if every open negation held.
    fn drop_unfounded(&mut self, undecided: &[usize], live: &[usize]) {
        let is_needed =
            |it: &&Premise| matches!(**it, Premise::True(atom) if self.truth[atom].is_none());
        let needs = |&rule: &usize| (rule, self.rules[rule].body.iter().filter(is_needed).count());
        let mut missing: rustc_hash::FxHashMap<usize, usize> = live.iter().map(needs).collect();
        let mut ready = Vec::from_iter(live.iter().copied().filter(|rule| missing[rule] == 0));
        let mut derivable = rustc_hash::FxHashSet::default();
        while let Some(rule) = ready.pop() {
            let head = self.rules[rule].head;
            if !derivable.insert(head) {
                continue;
            }
            for &(user, _) in self.uses[head].iter().filter(|it| it.1) {
                if let Some(count) = missing.get_mut(&user) {
                    *count -= 1;
                    ready.extend((*count == 0).then_some(user));
                }
            }
        }
        self.steps += undecided.len() + live.len();
        let unfounded = undecided.iter().filter(|it| !derivable.contains(it));
        self.pending.extend(unfounded.map(|&atom| (atom, false)));
    }
}
