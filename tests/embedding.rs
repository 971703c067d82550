//! The Rust API.

use aip_prolog::{Error, Level, Machine, Options, Term, Value};

fn values(machine: &mut Machine, goal: &str) -> Vec<String> {
    machine
        .query(goal)
        .unwrap()
        .map(|answer| answer.unwrap().get("X").unwrap().to_string())
        .collect()
}

fn error(machine: &mut Machine, goal: &str) -> Error {
    machine.query(goal).unwrap().next().unwrap().unwrap_err()
}

#[test]
fn answers_are_computed_as_they_are_asked_for() {
    let mut machine = Machine::new().unwrap();
    let answers = machine.query("between(1, inf, X).").unwrap().take(3);
    let numbers: Vec<_> = answers
        .map(|answer| answer.unwrap().get("X").unwrap().as_integer())
        .collect();
    assert_eq!(numbers, [Some(1), Some(2), Some(3)]);
    assert_eq!(
        values(&mut machine, "member(X, ['A b', 1.5, [a|b]]) ; X is 2^70"),
        ["'A b'", "1.5", "[a|b]", "1180591620717411303424"]
    );
}

#[test]
fn errors_are_values_and_the_machine_goes_on() {
    let mut machine = Machine::new().unwrap();
    let Err(Error::Source(messages)) = machine.consult_text("text", "p(1).\np(a b).\np(2).") else {
        panic!()
    };
    assert_eq!(messages[0].place, Some(("text".to_owned(), 2, 5)));
    assert!(matches!(machine.query("a b"), Err(Error::Source(_))));
    assert!(matches!(
        machine.consult_file("absent.pl"),
        Err(Error::Source(_))
    ));
    assert!(matches!(error(&mut machine, "halt(3)"), Error::Halt(3)));
    assert!(matches!(error(&mut machine, "X = f(X)"), Error::Cyclic));
    assert!(
        matches!(error(&mut machine, "throw(ball)"), Error::Exception { ball, .. } if ball == Term::atom("ball"))
    );
    assert_eq!(values(&mut machine, "p(X)"), ["1", "2"]);
}

#[test]
fn a_rust_predicate_can_succeed_often_fail_and_throw() {
    let mut machine = Machine::new().unwrap();
    let divisors = |arguments: &[Term]| {
        let number = arguments[0].as_integer().ok_or(Term::atom("no_number"))?;
        Ok((2..number)
            .filter(|d| number % d == 0)
            .map(|d| vec![arguments[0].clone(), Term::integer(d)])
            .collect())
    };
    machine.register("divisor", 2, divisors).unwrap();
    machine
        .register("wrap", 2, |arguments| {
            Ok(vec![vec![
                arguments[0].clone(),
                Term::list([arguments[0].clone()]),
            ]])
        })
        .unwrap();
    assert_eq!(
        values(
            &mut machine,
            "divisor(6, X) ; divisor(7, X) ; catch(divisor(a, _), X, true)"
        ),
        ["2", "3", "no_number"]
    );
    assert_eq!(values(&mut machine, "wrap(Y, X), Y = shared"), ["[shared]"]);
    assert!(machine.register("atom", 1, |_| Ok(Vec::new())).is_err());
}

#[test]
fn deep_terms_go_in_and_come_out() {
    let mut machine = Machine::new().unwrap();
    let list = Term::list((0..200_000).map(Term::integer));
    let answer = machine
        .query_with("X = Given", &[("Given", list.clone())])
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert!(answer.get("X") == Some(&list));
    assert!(matches!(list.value(), Value::Compound(name, _) if name == "."));
}

#[test]
fn levels_show_in_the_counters() {
    let cycles = |level| {
        let mut options = Options::default();
        options.level = level;
        let mut machine = Machine::with_options(&options).unwrap();
        assert_eq!(
            values(&mut machine, "numlist(1, 100, L), sum_list(L, X)"),
            ["5050"]
        );
        machine.counters().cycles.total
    };
    assert!(cycles(Level::O1) < cycles(Level::O0));
}

#[test]
fn another_thread_can_stop_a_query() {
    let mut machine = Machine::new().unwrap();
    machine.consult_text("spin", "spin :- spin.").unwrap();
    let interrupter = machine.interrupter();
    let stopper = std::thread::spawn(move || interrupter.interrupt());
    assert!(matches!(
        error(&mut machine, "catch(spin, _, true)"),
        Error::Interrupted
    ));
    stopper.join().unwrap();
}
