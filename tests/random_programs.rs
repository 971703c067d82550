//! Random programs under random sets of passes do what the interpreter does: the same answers in
//! the same order, the same output and errors, and as many inferences.

mod common;
#[path = "common/dice.rs"]
mod dice;

use common::Folder;
use dice::{Dice, seeds};

/// `show` cuts a term short, because it may be cyclic, and names variables by first occurrence.
const DRIVER: &str = "
:- dynamic(answers/1).
ask(Goal) :-
    nl, note(Goal), retractall(answers(_)),
    catch((Goal, note(Goal), assertz(answers(x)), findall(x, answers(_), [_,_,_,_,_,_,_,_])),
          error(Formal, _), note(Formal)), !.
ask(_).
note(T) :- \\+ \\+ show(T, 6, [], _), write(' ').
show(T, _, Seen0, Seen) :- var(T), !, position(Seen0, T, 0, N, Seen), write(v(N)).
show(T, _, Seen, Seen) :- atomic(T), !, write(T).
show(_, 0, Seen, Seen) :- !.
show(T, Depth, Seen0, Seen) :-
    T =.. [Name|Arguments], Inner is Depth - 1, write(Name), write('('),
    shows(Arguments, Inner, Seen0, Seen), write(')').
shows([], _, Seen, Seen).
shows([T|Ts], Depth, Seen0, Seen) :- show(T, Depth, Seen0, Seen1), write(','), shows(Ts, Depth, Seen1, Seen).
position([], V, N, N, [V]).
position([W|Ws], V, N0, N, [W|Seen]) :-
    ( W == V -> N = N0, Seen = Ws ; N1 is N0 + 1, position(Ws, V, N1, N, Seen) ).
";

const NUMBERS: &[&str] = &[
    "0",
    "0",
    "1",
    "1",
    "2",
    "3",
    "(-1)",
    "1.0",
    "2.5",
    "1152921504606846975",
];
const COMPARISONS: &[&str] = &["<", "=<", ">", ">=", "=:=", "=\\="];
const TYPES: &[&str] = &[
    "var", "nonvar", "atom", "atomic", "integer", "number", "compound", "callable",
];

/// Goals that the `lift` pass rewrites. None may have endless answers, as `maplist/3` of a variable
/// has, or sort variables, whose order differs between the modes.
const LIFTED: &[&str] = &[
    "findall(T, (B), V)",
    "findall(V, (B), F), note(V)",
    "catch((B), error(F, _), (G))",
    "once(call_cleanup((B), (note(V), true)))",
    "aggregate_all(count, (B), R)",
    "aggregate_all(sum(E), (B), R)",
    "aggregate_all(bag(V), V^(B), V)",
    "twice((B))",
    "maplist([V]>>(B), [T, T])",
    "maplist([F, T]>>(B), [T, T], V)",
    "maplist({V}/[V, V]>>(G), [T, T], F)",
    "maplist(=(T), [V, T])",
    "foldl([V, V, F]>>(G), [T, T], T, V)",
    "include([V]>>(S), [T, T, T], V)",
    "partition({V, V}/[T]>>(G), [T, T], F, V)",
    "convlist([F]>>(=(T)), [T, T], V)",
    "call([V, T]>>(B), V, V)",
    "each([T, T], [V]>>(G))",
];
/// Meta-predicates of the program's own.
const CALLERS: &str = "
:- meta_predicate(twice(0)).
twice(Goal) :- Goal, Goal.
each([], _).
each([X|Xs], Closure) :- call(Closure, X), each(Xs, Closure).
";

struct Generator {
    dice: Dice,
    /// The arity of each predicate so far.
    arities: Vec<usize>,
    /// The variables of the clause so far. Those named `N` usually hold numbers.
    variables: Vec<String>,
    wakes: bool,
}

impl Generator {
    fn fresh(&mut self, letter: char) -> String {
        let name = format!("{letter}{}", self.variables.len());
        self.variables.push(name.clone());
        name
    }

    fn old(&mut self, prefix: &str) -> Option<String> {
        let index = self.dice.below(1000);
        let names: Vec<_> = self
            .variables
            .iter()
            .filter(|it| it.starts_with(prefix))
            .collect();
        Some(names[index.checked_rem(names.len())?].clone())
    }

    fn variable(&mut self) -> String {
        let old = self.old("").filter(|_| self.dice.below(3) > 0);
        old.unwrap_or_else(|| self.fresh('X'))
    }

    /// Fills each blank: `T` term, `V` variable, `F` fresh variable, `R` result, `E` expression,
    /// `K` constant, `C` comparison, `Y` type test, `G` goal, `B` body.
    fn fill(&mut self, shapes: &[&'static str], depth: usize) -> String {
        let shape = self.dice.pick(shapes);
        let blank = |letter: char| match letter {
            'T' if depth == 0 => self.fill(&["V", "V", "K"], 0),
            'T' => self.fill(
                &["V", "V", "V", "K", "K", "f(T)", "g(T, T)", "[T|T]", "[T]"],
                depth - 1,
            ),
            'V' => self.variable(),
            'F' => self.fresh('X'),
            'R' => self.fresh('N'),
            'K' => self.fill(&["a", "b", "[]", "I", "I"], 0),
            'I' => self.dice.pick(NUMBERS).into(),
            'N' => self
                .old("N")
                .filter(|_| self.dice.below(4) > 0)
                .unwrap_or_else(|| self.fill(&["I"], 0)),
            'E' => self.fill(
                &[
                    "N",
                    "N",
                    "N",
                    "(N + N)",
                    "(N - 1)",
                    "(2 * N)",
                    "(N mod 2)",
                    "abs(N)",
                    "(N // N)",
                ],
                0,
            ),
            'C' => self.dice.pick(COMPARISONS).into(),
            'Y' => self.dice.pick(TYPES).into(),
            'S' => self.fill(
                &[
                    "N C N", "N C N", "E C E", "Y(V)", "Y(V)", "V == T", "V \\== T", "V = T",
                    "V \\= T", "V @< K",
                ],
                1,
            ),
            'G' => self.goal(depth.saturating_sub(1)),
            'B' => self.fill(
                &["G", "G", "G, G", "(S -> G ; note(V)), G", "G, G, G"],
                depth,
            ),
            other => other.into(),
        };
        shape.chars().map(blank).collect()
    }

    fn goal(&mut self, depth: usize) -> String {
        match self.dice.below(if depth == 0 { 12 } else { 18 }) {
            16.. => self.fill(LIFTED, depth),
            0..=3 if !self.arities.is_empty() => self.call(),
            4 if self.wakes => self.fill(
                &[
                    "freeze(V, note(woke(K)))",
                    "freeze(V, note(woke(K))), freeze(V, note(too(K)))",
                    "freeze(V, V = K)",
                    "freeze(V, (true ; true))",
                    "dif(V, K)",
                ],
                1,
            ),
            0..=7 => self.fill(
                &[
                    "S", "F = T", "V = T", "V = V", "R is E", "R is E", "N is E", "note(V)", "!",
                ],
                2,
            ),
            8..=11 => self.fill(
                &[
                    "!",
                    "note(V)",
                    "R is E",
                    "V = T",
                    "functor(T, F, R)",
                    "functor(F, g, 2)",
                    "functor(g(V, V), V, V)",
                    "arg(1, f(T), V)",
                    "arg(N, g(V, T), V)",
                    "compare(V, V, K)",
                    "f(T) =.. V",
                    "F =.. [g, V, T]",
                    "member(V, [T, T])",
                ],
                1,
            ),
            _ => self.fill(
                &[
                    "(S -> B ; B)",
                    "(S -> B ; S -> B ; B)",
                    "(S, S -> G ; G)",
                    "(B -> B ; B)",
                    "(B -> B)",
                    "(B ; B)",
                    "(G ; G ; G)",
                    "(B *-> B ; B)",
                    "(S, !, G ; G)",
                    "((S ; S) -> G ; G)",
                    "\\+ (B)",
                    "\\+ \\+ (B)",
                    "once((B))",
                    "ignore((B))",
                    "forall((G), (G))",
                    "call((B))",
                ],
                depth,
            ),
        }
    }

    /// Odd arguments are for numbers.
    fn arguments(
        &mut self,
        arity: usize,
        numbers: &[&'static str],
        others: &[&'static str],
    ) -> String {
        let argument = |index| self.fill(if index % 2 == 1 { numbers } else { others }, 2);
        (0..arity).map(argument).collect::<Vec<_>>().join(", ")
    }

    fn call(&mut self) -> String {
        let callee = self.dice.below(self.arities.len());
        let arguments = self.arguments(
            self.arities[callee],
            &["N", "N", "N", "N", "I", "E"],
            &["V", "V", "F", "F", "T"],
        );
        format!("p{callee}({arguments})")
    }

    fn predicate(&mut self) -> String {
        let (number, arity) = (self.arities.len(), 1 + self.dice.below(5));
        let loops = arity > 1 && self.dice.below(3) == 0;
        let mut text = String::new();
        for _ in 0..=self.dice.below(4) {
            self.variables.clear();
            let head = self.arguments(arity, &["R", "R", "R", "R", "I"], &["F", "V", "T", "T"]);
            let body = self.fill(
                &[
                    "true",
                    "B",
                    "B",
                    "S",
                    "S, !",
                    "S, B",
                    "S, B",
                    "S, !, B",
                    "!, B",
                    "B, B",
                    "note(V), B, note(V)",
                ],
                3,
            );
            text += &format!("p{number}({head}) :- {body}.\n");
        }
        if self.dice.below(2) == 0 {
            // A clause that always succeeds lets callers get further.
            text += &format!("p{number}({}).\n", vec!["_"; arity].join(", "));
        }
        if loops {
            self.variables = vec!["N".into()];
            let [head, again] = [&["F", "T"], &["V", "T"]].map(|others| {
                let rest = self.arguments(arity - 2, &["V"], others);
                (
                    self.fill(others, 2),
                    if arity > 2 {
                        ", ".to_owned() + &rest
                    } else {
                        rest
                    },
                )
            });
            let (before, after) = (self.fill(&["true", "G"], 2), self.fill(&["", "", ", G"], 1));
            text += &format!(
                "p{number}({}, N{}) :- N > 0, N < 4, {before}, M is N - 1, p{number}({}, M{}){after}.\n",
                head.0, head.1, again.0, again.1
            );
        }
        self.arities.push(arity);
        text
    }

    fn program(&mut self) -> String {
        let mut text: String = (0..25).map(|_| self.predicate()).collect();
        for _ in 0..150 {
            self.variables.clear();
            let call = self.call();
            let watch = if self.wakes {
                self.fill(&["true", "freeze(V, note(woke))"], 0)
            } else {
                "true".into()
            };
            text += &format!("main :- {watch}, ask({call}), fail.\n");
        }
        text + "main.\n" + DRIVER + CALLERS
    }
}

fn check(seed: u32) {
    let mut generator = Generator {
        dice: Dice::new(seed),
        arities: Vec::new(),
        variables: Vec::new(),
        wakes: seed.is_multiple_of(3),
    };
    let program = generator.program();
    let folder = Folder::new().with("random.pl", &program);
    let run = |options: &[&str]| {
        folder.run(&[&["random.pl", "-g", "main", "--stats=json"], options].concat())
    };
    let expected = run(&["--interpret"]);
    assert!(expected.printed().lines().count() > 150);
    for round in 0..4 {
        let options = if round == 0 {
            vec!["-O3"]
        } else {
            generator.dice.passes()
        };
        let output = run(&options);
        let difference = output
            .out
            .lines()
            .zip(expected.out.lines())
            .find(|(got, wanted)| got != wanted);
        assert_eq!(difference, None, "seed {seed}, {options:?}, in\n{program}");
        assert_eq!(output.printed(), expected.out, "seed {seed}, {options:?}");
        assert_eq!(
            output.stats()["inferences"],
            expected.stats()["inferences"],
            "seed {seed}, {options:?}"
        );
    }
}

#[test]
fn every_set_of_passes_agrees_with_the_interpreter() {
    seeds(0..18).for_each(check);
}
