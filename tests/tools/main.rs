//! The tools: profile, trace, report, object files, assembly, machine files and recorded profiles.

mod advice;
mod assembly;
#[path = "../common/mod.rs"]
mod common;
mod machines;
mod objects;
mod profile;
mod releases;
mod report;
mod trace;

use common::{Folder, Output};
use serde_json::Value;

/// Crosses the boundary in every way: builtins, dynamic code, errors, woken goals and big numbers.
const VARIED: &str = "
    :- dynamic(colour/1).
    colour(red).
    colour(green) :- small(1).
    small(X) :- X < 3.
    woken(X) :- small(X).
    main :-
        findall(C, colour(C), Cs), maplist(atom_length, Cs, Ls), print(Ls),
        catch(throw(oops), _, small(2)), freeze(V, woken(V)), V = 1,
        ( member(N, [5, 2]), small(N) *-> Big is 7 ^ 40 * N ; Big = 0 ), print(Big),
        setup_call_cleanup(true, between(1, 3, _), small(0)), !,
        findall(Y, (member(X, Ls), Y is X * X), Ys), foldl([A, B, S]>>(S is A + B), Ys, 0, _),
        aggregate_all(count, colour(_), _),
        garbage_collect, call(small, 1), \\+ small(4), assertz(colour(blue)).
";

fn folder(program: &str) -> Folder {
    Folder::new().with("program.pl", program)
}

fn json(output: &Output) -> Value {
    serde_json::from_str(output.printed()).unwrap()
}

#[track_caller]
fn assert_refused(output: &Output, words: &[&str]) {
    assert_eq!(output.status, 2, "{output:?}");
    for word in words {
        assert!(output.err.contains(word), "no {word:?} in {output:?}");
    }
}
