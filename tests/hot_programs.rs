//! Random programs that run until they are translated do what the interpreter does, and the
//! engines count alike. They wake goals, assign, collect, and replace a predicate while they run.

#![cfg(feature = "native")]

mod common;
#[path = "common/dice.rs"]
mod dice;

use common::{Folder, source};
use dice::{Dice, seeds};

// In these shapes a capital is a blank: see `Generator::fill`.
const TERMS: &[&str] = &["V", "V", "F", "K", "f(T)", "g(T, T)", "g(f(T), T)", "[T|T]"];
const TESTS: &[&str] = &[
    "N < N",
    "N >= K",
    "N =:= K",
    "var(V)",
    "nonvar(V)",
    "compound(V)",
    "V == K",
    "V = T",
    "V \\= T",
    "_box = box(K, _)",
];
const GOALS: &[&str] = &[
    "R is N + K",
    "R is N * N mod 7",
    "V = T",
    "F = T",
    "g(V, V) = g(T, T)",
    "same(V, T)",
    "note(K)",
    "either(N, K, R)",
    "arg(1, _box, R)",
    "_box = box(R, R)",
    "first(_box, R)",
    "edition(R)",
    "edition(R)",
    "collect",
    "C",
    "C",
];
const CONTROL: &[&str] = &[
    "(S -> B ; B)",
    "(S, S -> B ; S -> B ; B)",
    "(B -> B ; B)",
    "(S *-> B ; B)",
    "(B, S ; B)",
    "\\+ \\+ (B)",
    "once((B))",
    "catch((B), error(_, _), true)",
    "findall(N, (B), F)",
    "aggregate_all(sum(N), (B), R)",
    "forall(either(1, 2, F), (B))",
    "maplist({_box}/[F]>>(B), [N, T])",
    "include([F]>>(S), [N, K], F)",
    "maplist(same(V), [V, F])",
];
const WAKING: &[&str] = &[
    "freeze(V, note(K))",
    "freeze(V, (note(K), collect))",
    "freeze(V, either(1, 2, _))",
    "dif(V, K)",
];
/// Only the box's second argument is assigned for good, since no head or guard tests that one.
const ASSIGNING: &[&str] = &[
    "setarg(1, _box, K)",
    "nb_setarg(2, _box, K)",
    "once(setup_call_cleanup(true, either(1, 2, _), setarg(1, _box, K)))",
];
const WAKING_AND_ASSIGNING: &[&str] = &[
    "freeze(V, setarg(1, _box, K))",
    "freeze(V, nb_setarg(2, _box, K))",
];
const RELOADING: &[&str] = &[
    "(now_and_then(499) -> write_edition, consult(edition) ; true)",
    "(now_and_then(499) -> write_edition, maplist(consult, [edition]) ; true)",
    "(now_and_then(499) -> write_edition, atom_concat(con, sult, _load), call(_load, edition) ; true)",
];

/// What each phase passes as a number and as a term, given a small integer `S`.
const INPUTS: &str = "
phase(small). phase(odd). phase(unbound).
input(small, S, S, g(f(S), S)).
input(odd, S, N, [S|_]) :- ( S < 3 -> N is S / 4 ; N is S << 62 ).
";
const PLAIN_INPUT: &str = "input(unbound, S, S, g(f(_), _)).\n";
const WAKING_INPUT: &str =
    "input(unbound, S, S, g(f(X), Y)) :- freeze(Y, note(1)), freeze(X, note(2)).\n";

struct Generator {
    dice: Dice,
    /// The goals that this program has besides the plain ones.
    features: Vec<&'static str>,
    /// How many predicates come before the one in hand. It calls only those.
    callees: usize,
    /// The variables of the clause so far: those that are sure to hold numbers, and the others.
    numbers: Vec<String>,
    terms: Vec<String>,
    count: usize,
}

impl Generator {
    /// Fills each blank: `K` constant, `N` number, `R` new number, `V` variable, `F` new variable,
    /// `T` term, `S` test, `C` call, `B` body.
    fn fill(&mut self, shapes: &[&'static str], depth: usize) -> String {
        let shape = self.dice.pick(shapes);
        // A new number is usable only after the goal that computes it.
        let mut results = Vec::new();
        let blank = |letter| match letter {
            'K' => self.dice.below(4).to_string(),
            'N' => self.numbers[self.dice.below(self.numbers.len())].clone(),
            'V' => self.terms[self.dice.below(self.terms.len())].clone(),
            'R' | 'F' => {
                self.count += 1;
                let names = if letter == 'R' {
                    &mut results
                } else {
                    &mut self.terms
                };
                names.push(format!("_{letter}{}", self.count));
                names[names.len() - 1].clone()
            }
            'T' if depth == 0 => self.fill(&TERMS[..4], 0),
            'T' => self.fill(TERMS, depth.min(2) - 1),
            'S' => self.fill(TESTS, 2),
            'C' if self.callees == 0 => "true".to_owned(),
            'C' => format!(
                "k{}{}",
                self.dice.below(self.callees),
                self.fill(&["(N, T, _box, F)"], 1)
            ),
            'B' => self.branch(depth.saturating_sub(1)),
            other => other.into(),
        };
        let text: String = shape.chars().map(blank).collect();
        self.numbers.append(&mut results);
        text.replace("_box", "_Box").replace("_load", "_Load")
    }

    fn goals(&mut self, depth: usize) -> String {
        let goals = (0..=self.dice.below(3)).map(|_| match self.dice.below(8) {
            0 | 1 if depth > 0 => self.fill(CONTROL, depth),
            2..=4 if !self.features.is_empty() => self.fill(&self.features.clone(), 1),
            _ => self.fill(GOALS, 2),
        });
        goals.collect::<Vec<_>>().join(", ")
    }

    /// Goals that may not run, so that the numbers which they compute are not used after them.
    fn branch(&mut self, depth: usize) -> String {
        let known = self.numbers.len();
        let text = self.goals(depth);
        let results = self.numbers.split_off(known);
        self.terms.extend(results);
        text
    }

    fn clause(&mut self, is_last: bool) -> String {
        (self.numbers, self.terms) = (vec!["_N".into()], vec!["_X".into()]);
        let head = match is_last {
            true => self.fill(&["_X, _box"], 0),
            false => self.fill(&["T, _box", "g(T, T), _box", "g(f(T), K), _box"], 2),
        };
        let guard = self.fill(
            if is_last {
                &["true"]
            } else {
                &["true", "S", "S, !", "S, S, !"]
            },
            0,
        );
        let body = format!("{}, {}", self.goals(2), self.goals(1));
        let result = self.fill(&["r(N, N, V, V)"], 0);
        format!(
            "k{}(_N, {head}, Result) :- {guard}, {body}, Result = {result}.\n",
            self.callees
        )
    }

    fn predicates(&mut self) -> String {
        let mut text = String::new();
        for number in 0..5 {
            let others = self.dice.below(3);
            text.extend((0..=others).map(|index| self.clause(index == others)));
            self.callees = number + 1;
        }
        let entry = |it| {
            format!("top(Turn, N, T, Box, R) :- Turn mod 7 =< {it} + 2, !, k{it}(N, T, Box, R).\n")
        };
        text + &(0..5).map(entry).collect::<String>()
    }
}

/// The low bits of the seed choose the features, so that any eight in a row try each set.
fn program(seed: u32) -> (String, Dice) {
    let [wakes, assigns, reloads] = [1, 2, 4].map(|bit| seed & bit != 0);
    let features = [
        (wakes, WAKING),
        (assigns, ASSIGNING),
        (wakes && assigns, WAKING_AND_ASSIGNING),
    ];
    let mut generator = Generator {
        dice: Dice::new(seed),
        features: features
            .iter()
            .filter(|it| it.0)
            .flat_map(|it| it.1)
            .copied()
            .collect(),
        callees: 0,
        numbers: Vec::new(),
        terms: Vec::new(),
        count: 0,
    };
    if reloads {
        let goal = generator.dice.pick(RELOADING);
        generator.features.push(goal);
    }
    let last_input = if wakes { WAKING_INPUT } else { PLAIN_INPUT };
    (
        format!("{INPUTS}{last_input}{}", generator.predicates()),
        generator.dice,
    )
}

fn check(seed: u32) {
    let (program, mut dice) = program(seed);
    let (driver, warm_up) = (
        source("tests/engines/hot.pl"),
        source("tests/engines/warm_up.pl"),
    );
    let run = |options: &[&str]| {
        let folder = Folder::new()
            .with("program.pl", &program)
            .with("edition.pl", "edition(0).\n");
        let files = ["program.pl", "edition.pl", &driver, &warm_up];
        let output = folder.run(
            &[
                &files,
                &["-g", "main", "--stats=json", "--memory-limit", "2M"][..],
                options,
            ]
            .concat(),
        );
        assert_eq!(
            output.status, 0,
            "seed {seed}, {options:?}: {}\n{program}",
            output.err
        );
        (output.stats(), output.out)
    };
    let expected = run(&["--interpret"]);
    assert_eq!(expected.1.lines().count(), 3);
    for passes in [vec!["-O3"], dice.passes()] {
        let context = format!("seed {seed}, {passes:?}, in\n{program}");
        let emulated = run(&[&passes[..], &["--engine", "emulator"]].concat());
        assert_eq!(emulated.1, expected.1, "{context}");
        assert_eq!(
            emulated.0["inferences"], expected.0["inferences"],
            "{context}"
        );
        if passes == ["-O3"] {
            assert_eq!(run(&["-O3", "--engine", "auto"]), emulated, "{context}");
        }
    }
}

#[test]
fn hot_programs_agree_with_the_interpreter_and_between_engines() {
    seeds(0..8).for_each(check);
}
