//! What crosses the boundary between the AIP and its host, and what does not.

mod common;

const PROGRAM: &str = "
    turns(0, _) :- !.
    turns(N, Goal) :- call(Goal, N), M is N - 1, turns(M, Goal).
    assign(N) :- functor(T, f, 2), setarg(1, T, g(N)), nb_setarg(2, T, h(N, 0.5)).
    globals(N) :- nb_setval(a, f(N)), nb_getval(a, f(N)), b_setval(b, [N]), b_getval(b, [N]).
    attributes(N) :- put_attr(X, m, N), put_attr(X, n, N), get_attr(X, m, N), del_attr(X, m).
    wake(N) :- freeze(X, same(Y, N)), when(nonvar(X), same(Z, N)), dif(X, 0), X = N, Y == Z.
    guard(N) :- freeze(X, same(X, 0)), ( X = N -> fail ; true ).
    protected(N) :- catch(same(N, _), _, true), catch(twice(_), _, true), !.
    twice(1).
    twice(2).
    same(X, X).
";

/// How many more transfers twice as many turns of a goal take.
fn transfers_per_hundred(goal: &str, level: &str) -> u64 {
    let transfers = |turns: usize| {
        let goal = format!("turns({turns}, {goal})");
        let output = common::run(PROGRAM, &[level, "-g", &goal, "--stats=json"]);
        assert_eq!(output.status, 0, "{output:?}");
        output.stats()["transfers"].as_u64().unwrap()
    };
    transfers(200) - transfers(100)
}

#[test]
fn attributes_assignment_globals_and_woken_goals_stay_on_the_aip_from_o2_up() {
    for goal in ["assign", "globals", "attributes", "wake", "guard"] {
        assert!(transfers_per_hundred(goal, "-O1") >= 200, "{goal}");
        assert_eq!(transfers_per_hundred(goal, "-O2"), 0, "{goal}");
        assert_eq!(transfers_per_hundred(goal, "-O3"), 0, "{goal}");
    }
}

#[test]
fn a_catch_that_nothing_is_thrown_to_stays_on_the_aip_at_o3() {
    assert!(transfers_per_hundred("protected", "-O2") >= 800);
    assert_eq!(transfers_per_hundred("protected", "-O3"), 0);
}
