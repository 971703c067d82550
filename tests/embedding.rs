//! The Rust API.

use std::panic::{AssertUnwindSafe, catch_unwind};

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
fn a_term_beyond_the_memory_limit_is_an_error_and_the_machine_goes_on() {
    let mut options = Options::default();
    options.memory_limit = 4 << 20;
    let mut machine = Machine::with_options(&options).unwrap();
    let list = Term::list((0..1_000_000).map(Term::integer));
    let mut answers = machine.query_with("X = Given", &[("Given", list)]).unwrap();
    let error = answers.next().unwrap().unwrap_err();
    assert!(error.to_string().contains("resource_error"), "{error}");
    drop(answers);
    assert_eq!(values(&mut machine, "X = 1"), ["1"]);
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
    let mut answers = machine.query("catch(spin, _, true)").unwrap();
    let stopper = std::thread::spawn(move || interrupter.interrupt());
    assert!(matches!(answers.next(), Some(Err(Error::Interrupted))));
    stopper.join().unwrap();
}

#[test]
fn an_interrupt_while_nothing_runs_has_no_effect() {
    let mut machine = Machine::new().unwrap();
    machine.interrupter().interrupt();
    let program = "count(0) :- !. count(N) :- M is N - 1, count(M).";
    machine.consult_text("count", program).unwrap();
    machine.interrupter().interrupt();
    assert_eq!(values(&mut machine, "count(1000000), X = done"), ["done"]);
}

#[test]
fn an_interrupt_between_answers_stops_that_query_alone() {
    let mut machine = Machine::new().unwrap();
    let interrupter = machine.interrupter();
    let mut answers = machine.query("member(X, [1, 2, 3])").unwrap();
    assert!(matches!(answers.next(), Some(Ok(_))));
    interrupter.interrupt();
    assert!(matches!(answers.next(), Some(Err(Error::Interrupted))));
    assert!(answers.next().is_none());
    drop(answers);
    assert_eq!(values(&mut machine, "X = 1"), ["1"]);
}

#[test]
fn a_solution_of_the_wrong_length_is_an_error() {
    let mut machine = Machine::new().unwrap();
    let solutions = |_: &[Term]| Ok(vec![vec![Term::integer(1); 2], vec![Term::atom("short")]]);
    machine.register("pair", 2, solutions).unwrap();
    assert_eq!(
        values(
            &mut machine,
            "catch(pair(_, _), error(E, context(P, _)), X = E-P)"
        ),
        ["domain_error(list_of_length(2),[short])-pair/2"]
    );
    assert!(
        error(&mut machine, "pair(_, _)")
            .to_string()
            .contains("one term for each argument")
    );
}

#[test]
fn a_panic_in_a_function_reaches_the_caller_and_leaves_the_machine_usable() {
    let mut machine = Machine::new().unwrap();
    let check = |arguments: &[Term]| {
        assert!(arguments[0].as_integer().is_some(), "no integer");
        Ok(vec![arguments.to_vec()])
    };
    machine.register("check", 1, check).unwrap();
    let uses: [fn(&mut Machine); 4] = [
        |machine| {
            let goal = "catch(call_cleanup(check(a), assertz(cleaned)), _, true)";
            machine.query(goal).unwrap().next();
        },
        |machine| drop(machine.consult_text("directive", ":- check(a).")),
        |machine| {
            drop(
                machine
                    .query("call_cleanup(member(_, [1, 2]), check(a))")
                    .unwrap()
                    .next(),
            )
        },
        |machine| drop(machine.query("freeze(X, check(X)), X = a").unwrap().next()),
    ];
    for use_it in uses {
        let panic = catch_unwind(AssertUnwindSafe(|| use_it(&mut machine))).unwrap_err();
        assert_eq!(panic.downcast_ref::<&str>(), Some(&"no integer"));
        assert_eq!(values(&mut machine, "cleaned, X = 1, check(X)"), ["1"]);
    }
}

#[test]
fn an_answer_gives_its_constraints_at_no_cost_in_cycles() {
    let mut machine = Machine::new().unwrap();
    let goal = "X = f(Y), dif(Y, a), freeze(Y, true) ; X = 1";
    let answers: Vec<_> = machine.query(goal).unwrap().map(Result::unwrap).collect();
    let y = answers[0].get("Y").unwrap();
    assert_eq!(answers[0].get("X"), Some(&Term::compound("f", [y.clone()])));
    let goals = answers[0]
        .constraints()
        .unwrap()
        .iter()
        .map(Term::to_string);
    assert_eq!(
        Vec::from_iter(goals),
        [format!("dif({y},a)"), format!("freeze({y},user:true)")]
    );
    assert_eq!(answers[1].constraints(), Some(&[][..]));

    let [shown, hidden] = ["dif(X, a)", "dif(_, a)"].map(|goal| {
        let before = machine.counters().inferences;
        assert_eq!(machine.query(goal).unwrap().count(), 1);
        machine.counters().inferences - before
    });
    assert_eq!(shown, hidden);
}

#[test]
fn a_cyclic_constraint_leaves_the_values_readable() {
    let mut machine = Machine::new().unwrap();
    machine
        .consult_text("p", "p(X) :- C = f(C), dif(X, C).")
        .unwrap();
    let answer = machine
        .query("p(X), Y = 1")
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        (answer.get("Y"), answer.constraints()),
        (Some(&Term::integer(1)), None)
    );
}

#[test]
fn closing_a_query_reports_its_cleanups_error_and_dropping_it_does_not() {
    let mut machine = Machine::new().unwrap();
    let goal = "setup_call_cleanup(true, member(X, [1, 2]), throw(oops))";
    let mut answers = machine.query(goal).unwrap();
    assert!(matches!(answers.next(), Some(Ok(_))));
    assert!(
        matches!(answers.close(), Err(Error::Exception { ball, .. }) if ball == Term::atom("oops"))
    );
    assert!(matches!(machine.query(goal).unwrap().next(), Some(Ok(_))));
    assert_eq!(values(&mut machine, "X = 1"), ["1"]);
}

#[test]
fn no_use_of_a_deep_term_takes_rust_stack() {
    let work = || {
        let left_deep = |leaf| {
            (0..100_000).fold(leaf, |term, _| {
                Term::compound("-", [term, Term::integer(1)])
            })
        };
        let (deep, mut machine) = (left_deep(Term::atom("a")), Machine::new().unwrap());
        assert!(deep == left_deep(Term::atom("a")) && deep != left_deep(Term::atom("b")));
        assert_eq!(deep.to_string().len(), 200_001);
        assert!(format!("{:?}", deep.value().clone()).len() > 200_000);
        machine
            .register("echo", 1, |given| Ok(vec![given.to_vec()]))
            .unwrap();
        machine
            .register("raise", 1, |given| Err(given[0].clone()))
            .unwrap();
        let goal = "echo(Given), catch(raise(Given), X, true), dif(Y, Given)";
        let mut answers = machine
            .query_with(goal, &[("Given", deep.clone())])
            .unwrap();
        let answer = answers.next().unwrap().unwrap();
        assert!(answer.get("X") == Some(&deep));
        assert_eq!(answer.constraints().unwrap().len(), 1);
    };
    let thread = std::thread::Builder::new().stack_size(512 << 10);
    thread.spawn(work).unwrap().join().unwrap();
}
