//! Programs can name what only the system is meant to call. None of it may trust its arguments.

mod common;

use aip_runtime::builtins::TOPICS;
use common::{MODES, run};

/// Calls a predicate with arguments of every kind, in a fixed pseudo-random order.
const PROGRAM: &str = "
    odd(Term) :-
        Cycle = f(Cycle), List = [a|List], Prefixes = m:Prefixes, Big is 7 ^ 40, freeze(Frozen, true),
        random_member(Term, [_, Frozen, [], a, user, '', 0, 1, 2, -1, 1.5, Big, 1152921504606846975, f(_), -(2),
                             1 + 2, [1, 2], [a-1], [_|_], \"12\", a/1, m:a, (a :- b), Cycle, List, Prefixes,
                             '$stream'(77), '$stream_position'(9, 9, 9, 9), att(a, b, c)]).
    try(Module, Name, Arity) :-
        length(Arguments, Arity),
        maplist(odd, Arguments),
        Goal =.. [Name|Arguments],
        ignore(catch(call_with_cycle_limit(Module:Goal, 100000, _), _, true)),
        garbage_collect.
    abuse(Module, Name/Arity) :- forall(between(1, 40, _), try(Module, Name, Arity)).
";

#[test]
fn the_helper_of_a_routine_cannot_be_called() {
    let goal = "catch('$aip':evaluate(-(2), _, foo), error(existence_error(procedure, _), _), true), \
                E = -(2) * 3, call(is(X), E), write(X)";
    for mode in MODES {
        assert_eq!(run("", &[*mode, &["-g", goal]].concat()).printed(), "-6");
    }
}

#[test]
fn no_routine_crashes_on_odd_arguments() {
    let goal = "forall(member(P, [is/2, (<)/2, (=)/2, (\\=)/2, is_list/1, compare/3, functor/3, arg/3, (=..)/2, \
                call/0, call/1, call/2, call/3, evaluate/3, atom/1, (@<)/2]), abuse('$aip', P))";
    for mode in MODES {
        run(PROGRAM, &[*mode, &["-g", goal]].concat()).printed();
    }
}

#[test]
fn no_builtin_crashes_on_odd_arguments() {
    // These end the run, wait, load files or change what is on the disk.
    let skipped_topics = ["Files", "Loading", "SQLite", "Help", "Debugging"];
    let skipped = ["halt", "sleep", "open", "$alarm", "$cycle_limit"];
    let topics = TOPICS.iter().filter(|it| !skipped_topics.contains(&it.0));
    let builtins = topics.flat_map(|topic| topic.1);
    let facts: String = builtins
        .filter(|builtin| !skipped.contains(&builtin.name))
        .map(|it| {
            format!(
                "builtin('{}', {}).\n",
                it.name.replace('\\', "\\\\"),
                it.arity
            )
        })
        .collect();
    let goal = "forall(builtin(Name, Arity), abuse(user, Name/Arity))";
    for mode in [["-O3"], ["--interpret"]] {
        let arguments = [&mode[..], &["--memory-limit", "16M", "-g", goal]].concat();
        let output = run(&format!("{PROGRAM}{facts}"), &arguments);
        assert_eq!(
            output.status,
            0,
            "{mode:?}: {}",
            output.err.lines().last().unwrap_or("")
        );
    }
}
