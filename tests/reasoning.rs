//! The two reasoning libraries as whole processes: memory, examples and benchmarks.

mod common;

use common::Folder;

const IMPORT: &str = "use_module(library(ddb))";

#[test]
fn a_query_with_endless_answers_gives_its_memory_back() {
    let goal = "ddb_assert([n(z), (n(s(X)) :- n(X))]), \
        forall(between(1, 3, _), \
        catch(ddb_query(X, n(X), _, []), error(resource_error(_), _), write(full))), \
        ddb_query(X, member(X, [a]), Found, []), write(Found)";
    let arguments = ["--memory-limit", "16M", "-g", IMPORT, "-g", goal];
    assert_eq!(Folder::new().run(&arguments).printed(), "fullfullfull[a]");
}

#[test]
fn atoms_that_only_the_database_has_are_kept() {
    let goal = "forall(between(1, 3, N), (atomic_list_concat([kept, N], A), ddb_assert(name(A)))), \
         garbage_collect, forall(between(1, 50, N), atomic_list_concat([other, N], _)), \
         ddb_query(A, name(A), Names, []), write(Names)";
    assert_eq!(
        Folder::new().run(&["-g", IMPORT, "-g", goal]).printed(),
        "[kept1,kept2,kept3]"
    );
}

#[test]
fn the_flights_example_runs() {
    let output = Folder::new().run(&[&common::source("examples/ddb/flights.pl"), "-g", "main"]);
    assert!(
        output
            .printed()
            .starts_with("From Tokyo: [naha,osaka,taipei,tokyo]\nNot from Tokyo: [sapporo]\n")
    );
}

#[test]
fn the_trains_example_runs() {
    let trains = common::source("examples/member_constraints/trains.pl");
    let output = Folder::new().run(&[&trains, "-g", "main"]);
    assert!(
        output
            .printed()
            .ends_with("There by 13: train(swift,9,11) then train(temple,11.5,12.5)\n")
    );
}

#[test]
fn the_benchmarks_check_their_answers() {
    for program in [
        "ddb/reachability",
        "ddb/goal_relations",
        "member_constraints/shogi",
        "member_constraints/chain",
    ] {
        let file = common::source(&format!("bench-programs/{program}.pl"));
        assert_eq!(Folder::new().run(&[&file, "-g", "bench"]).printed(), "");
    }
}
