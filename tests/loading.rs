//! Loading: modules, expansion, conditionals, and loading again.

mod common;

use common::{Folder, run, run_main};

fn complains(files: &[(&str, &str)], words: &str) {
    let output = run_main(files);
    assert!(
        output.status == 2 && output.err.contains(words),
        "{output:?}"
    );
}

#[test]
fn modules_keep_their_own_predicates_and_paths_are_relative() {
    let output = run_main(&[
        (
            "main.pl",
            ":- use_module(lib/a).\nhelper(user).\nmain :- a(X), helper(Y), a:helper(Z), print([X, Y, Z]).",
        ),
        (
            "lib/a.pl",
            ":- module(a, [a/1]).\n:- use_module(b, [b/1]).\nhelper(a).\na(X) :- b(X).",
        ),
        (
            "lib/b.pl",
            ":- module(b, [b/1]).\nhelper(b).\nb(X) :- G = helper, call(G, X).",
        ),
    ]);
    assert_eq!(output.printed(), "[b,user,a]");
}

#[test]
fn meta_arguments_run_in_the_callers_module() {
    let output = run_main(&[
        (
            "main.pl",
            ":- module(main, [main/0]).\n:- use_module(m).\nsay(X) :- write(X).\nmain :- twice(say(a)), maplist(say, [b]).",
        ),
        (
            "m.pl",
            ":- module(m, [twice/1]).\n:- meta_predicate twice(0).\nsay(_) :- write(wrong).\ntwice(G) :- G, G.",
        ),
    ]);
    assert_eq!(output.printed(), "aab");
}

#[test]
fn only_exported_operators_leave_a_module() {
    let output = run_main(&[
        (
            "main.pl",
            ":- use_module(m).\nmain :- writeq(a likes b), \\+ current_op(_, _, hates).",
        ),
        (
            "m.pl",
            ":- module(m, [op(700, xfx, likes)]).\n:- op(700, xfx, hates).",
        ),
    ]);
    assert_eq!(output.printed(), "a likes b");
}

#[test]
fn modules_may_import_each_other() {
    let output = run_main(&[
        (
            "even.pl",
            ":- module(even, [even/1, main/0]).\n:- use_module(odd).\neven(0).\neven(s(N)) :- odd(N).\nmain :- even(s(s(0))).",
        ),
        (
            "odd.pl",
            ":- module(odd, [odd/1]).\n:- use_module(even).\nodd(s(N)) :- even(N).",
        ),
    ]);
    assert_eq!((output.status, output.err.as_str()), (0, ""));
}

#[test]
fn a_module_may_have_a_librarys_name() {
    let output = run_main(&[
        (
            "main.pl",
            ":- use_module(lists).\nmain :- mine(X), append([X], [b], L), print(L).",
        ),
        ("lists.pl", ":- module(lists, [mine/1]).\nmine(a)."),
    ]);
    assert_eq!(output.printed(), "[a,b]");
}

#[test]
fn a_library_that_is_loaded_and_running_makes_way_for_a_module() {
    let output = run_main(&[
        (
            "main.pl",
            ":- use_module(library(lists)).
            main :- gensym(a, _), findall(F, (member(F, [lists, gensym, control]), \
                        setup_call_cleanup(true, use_module(F), true)), Files),
                    lists:mine(X), append([X], Files, L), gensym(a, A), other, third, print(A-L).",
        ),
        (
            "lists.pl",
            ":- module(lists, [mine/1]).\nmine(a).\nappend(_, _, wrong).",
        ),
        ("gensym.pl", ":- module(gensym, [other/0]).\nother."),
        ("control.pl", ":- module(control, [third/0]).\nthird."),
    ]);
    assert_eq!(output.printed(), "a2-[a,lists,gensym,control]");
}

#[test]
fn a_library_whose_loading_is_cut_short_loads_at_the_next_call() {
    let mut folder = Folder::new().with(
        "f49.pl",
        ":- catch(list_to_heap([], _), error(E, _), print(E)).",
    );
    for number in 0..49 {
        folder = folder.with(
            &format!("f{number}.pl"),
            format!(":- consult(f{}).", number + 1),
        );
    }
    let output = folder.run(&[
        "f0.pl",
        "-g",
        "list_to_heap([1-a], H), min_of_heap(H, 1, a)",
    ]);
    assert_eq!(output.printed(), "resource_error(nested_files)");
}

#[test]
fn a_predicate_may_be_imported_along_two_ways() {
    for imports in ["[own, all]", "[all, own]"] {
        let output = run_main(&[
            ("main.pl", &format!(":- use_module({imports}).\nmain :- p.")),
            ("own.pl", ":- module(own, [p/0]).\np :- write(once)."),
            ("all.pl", ":- module(all, []).\n:- reexport(own)."),
        ]);
        assert_eq!(output.printed(), "once");
    }
}

#[test]
fn retractall_defines_no_predicate_beyond_the_greatest_arity() {
    let goal = "forall(member(N, [2000, 5000000]), \
                (functor(H, f, N), catch(retractall(H), error(E, _), print(E))))";
    let expected = "representation_error(max_arity)".repeat(2);
    assert_eq!(run("", &["-g", goal]).printed(), expected);
}

#[test]
fn faults_in_modules_are_named() {
    complains(&[("main.pl", ":- use_module(absent).\nmain.")], "absent");
    complains(
        &[("main.pl", ":- module(m, [main/0, lost/2]).\nmain.")],
        "lost/2",
    );
    complains(
        &[
            ("main.pl", ":- use_module(a).\n:- use_module(b).\nmain."),
            ("a.pl", ":- module(a, [p/0]).\np."),
            ("b.pl", ":- module(b, [p/0]).\np."),
        ],
        "already imports it from a",
    );
    complains(&[("main.pl", ":- include(main).\nmain.")], "include itself");
    complains(&[("main.pl", ":- consult(main).\nmain.")], "load itself");
    complains(&[("main.pl", "main.\n:- if(true).\n")], "without :- endif");
    complains(
        &[("main.pl", "main.\natom_length(a, b).\n")],
        "atom_length/2",
    );
}

#[test]
fn a_call_across_modules_costs_no_extra_cycle() {
    let folder = Folder::new()
        .with("apart.pl", ":- use_module(m).\nmain :- p(X), p(X).")
        .with("m.pl", ":- module(m, [p/1]).\np(a).")
        .with("together.pl", "main :- p(X), p(X).\np(a).");
    for level in ["-O0", "-O2"] {
        let cycles = |file| {
            folder
                .run(&[file, level, "-g", "main", "--stats=json"])
                .stats()["cycles"]
                .clone()
        };
        assert_eq!(cycles("apart.pl"), cycles("together.pl"));
    }
}

#[test]
fn a_multifile_predicate_collects_clauses() {
    let output = run_main(&[
        (
            "main.pl",
            ":- multifile p/1.\np(1).\n:- use_module(m).\n:- ensure_loaded(m).\nmain :- forall(p(X), write(X)).",
        ),
        (
            "m.pl",
            ":- module(m, []).\n:- multifile user:p/1.\nuser:p(X) :- own(X), !.\nown(2).\nown(3).",
        ),
    ]);
    assert_eq!(output.printed(), "12");
}

#[test]
fn loading_again_replaces_what_callers_see() {
    let program = "
        save(Text) :- open('p.pl', write, S), write(S, Text), close(S), consult(p).
        show :- p(X), write(X).
        main :- save('p(1). gone.'), show, save('p(2).'), show, p(X), write(X), \\+ catch(gone, _, fail).";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "122");
}

#[test]
fn a_predicate_may_be_defined_below_its_first_use() {
    let program = "early :- succ(1, X), write(X).\n:- early.\nsucc(_, mine).\nmain :- early.";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "2mine");
}

#[test]
fn old_declarations_are_accepted() {
    let program = ":- mode p(+, ?), q(-).\n:- mode(q(-)).\n:- public p/2.\np(_, mode(a)).\nmain :- p(1, X), writeq(X).";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "mode(a)");
}

#[test]
fn loading_again_replaces_clauses_given_to_a_library() {
    let output = run_main(&[
        (
            "main.pl",
            "main :- is_of_type(atom, a), consult(hook), consult(hook), forall(error:has_type(mine, X), write(X)).",
        ),
        (
            "hook.pl",
            ":- multifile error:has_type/2.\nerror:has_type(mine, a).",
        ),
    ]);
    assert_eq!(output.printed(), "a");
}

#[test]
fn conditionals_choose_one_branch() {
    let program = "
        :- if(fail). p(1). :- if(true). p(2). :- endif. bad syntax here.
        :- elif(true). p(3).
        :- else. p(4).
        :- endif.
        main :- forall(p(X), write(X)).";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "3");
}

#[test]
fn terms_and_goals_are_expanded() {
    let program = "
        term_expansion(both(A, B), [p(A), p(B)]).
        goal_expansion(say(X), write(X)).
        both(1, 2).
        word --> [a], { say(b) }.
        main :- forall(p(X), say(X)), phrase(word, [a]).";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "12b");
}

#[test]
fn libraries_ignore_the_programs_syntax_and_definitions() {
    let program = ":- op(0, xfx, =<), set_prolog_flag(double_quotes, atom).\nappend(_, _, no).\nmain :- numlist(1, 2, L), flatten([L, [L]], F), print(F).";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "[1,2,1,2]");
}

#[test]
fn warnings_give_the_file_and_the_line() {
    let output = run("p(Lonely).\nq.\np(1).\n:- fail.\n", &["-g", "true"]);
    assert_eq!(output.status, 0);
    for words in [
        "program.pl:1",
        "Lonely",
        "program.pl:3",
        "not together",
        "program.pl:4",
        "directive failed",
    ] {
        assert!(output.err.contains(words), "{words}: {output:?}");
    }
}

#[test]
fn words_after_a_script_are_its_arguments() {
    let script = ":- initialization(main, main).\nmain(Words) :- print(Words).";
    let output = run(script, &["one", "two.txt", "--", "-x"]);
    assert_eq!(output.printed(), "[one,'two.txt','-x']");
}

#[test]
fn term_expansion_adds_clauses_at_the_end_of_a_file() {
    let program = "term_expansion(end_of_file, [last(1), end_of_file]).";
    assert_eq!(run(program, &["-g", "last(X), print(X)"]).printed(), "1");
}

#[test]
fn goal_expansion_reaches_the_goals_of_a_meta_predicate() {
    let program = "goal_expansion(square(X, Y), Y is X * X).
        :- meta_predicate twice(0).
        twice(Goal) :- Goal, Goal.
        main :- twice(square(3, Y)), print(Y).";
    assert_eq!(run(program, &["-g", "main"]).printed(), "9");
}

#[test]
fn a_program_words_and_takes_over_its_messages() {
    let program = ":- multifile prolog:message//1.
        prolog:message(count(N)) --> ['~d left'-[N], nl, 'in all'].
        message_hook(count(_), warning, Lines) :- print_message_lines(user_output, '> ', Lines).";
    let output = run(program, &["-g", "print_message(warning, count(3))"]);
    assert_eq!(output.printed(), "> 3 left\n> in all\n");
}

#[test]
fn a_file_may_be_named_in_double_quotes() {
    for flag in ["codes", "chars", "atom"] {
        let main = format!(
            r#":- set_prolog_flag(double_quotes, {flag}).
            :- ensure_loaded("one"), ["two.pl", "lib"/"three"], use_module("lib/four", [four/0]).
            :- use_module(library("lists")), exists_source("one"), \+ exists_source("none"), [a, b].
            :- include("five").
            main :- one, two, three, four, five, a, b."#
        );
        let output = run_main(&[
            ("main.pl", &main),
            ("one.pl", "one."),
            ("two.pl", "two."),
            ("lib/three.pl", "three."),
            ("lib/four.pl", ":- module(four, [four/0]). four."),
            ("five.pl", "five."),
            ("a.pl", "a."),
            ("b.pl", "b."),
        ]);
        assert_eq!((output.status, &*output.err), (0, ""), "{flag}");
    }
}

#[test]
fn files_are_found_after_a_change_of_folder() {
    let output = run_main(&[
        (
            "main.pl",
            ":- consult([move, second]).\n:- include(lib/third).\nmain :- a, b, c.",
        ),
        ("move.pl", ":- working_directory(_, lib)."),
        ("second.pl", "a."),
        ("lib/second.pl", ":- write(wrong)."),
        ("lib/third.pl", "b.\n:- consult(fourth)."),
        ("lib/fourth.pl", "c."),
    ]);
    assert_eq!((output.printed(), &*output.err), ("", ""));
}

#[test]
fn loading_again_keeps_the_places_of_shared_clauses() {
    for declaration in ["multifile", "dynamic"] {
        let main = format!(
            "save(File, Text) :- open(File, write, S), format(S, ':- {declaration}(p/1). ~w', Text), close(S), consult(File).
            show :- forall(p(X), write(X)), write(' ').
            main :- save(a, 'p(1). p(2).'), save(b, 'p(3). :- ensure_loaded(c). p(5).'), show,
                consult(a), show, consult(b), show, consult(c), show,
                forall(p(X), (save(a, 'p(6). :- show. p(7). p(8).'), write(X), nl)) -> show."
        );
        let third = format!(":- {declaration}(p/1). p(4).");
        let again: String = (1..=5).map(|it| format!("6345 {it}\n")).collect();
        assert_eq!(
            run_main(&[("main.pl", &main), ("c.pl", &third)]).printed(),
            format!("12345 12345 12345 12345 {again}678345 ")
        );
    }
}

#[test]
fn operators_belong_to_modules() {
    let output = run_main(&[
        (
            "main.pl",
            ":- use_module(m), op(200, xfy, later), op(700, xfx, [n:third]).
            sees(M) :- forall((member(N, [own, shared, later, third, inner]), current_op(_, _, M:N)), write(N)), nl.
            main :- sees(user), sees(m), sees(n), sees(inner), sees(lists),
                read_term_from_atom('a own b later c', T, [module(m)]),
                writeq(T), nl, write_term(T, [module(m)]), nl,
                op(0, xfy, m:later), sees(m), sees(user).",
        ),
        ("m.pl", ":- module(m, []).\n:- op(700, xfx, own), op(700, xfx, user:shared).\n:- use_module(inner).\np(a shared b, a inner b)."),
        ("inner.pl", ":- module(inner, [op(700, xfx, inner)]).\n:- \\+ current_op(_, _, own)."),
    ]);
    let expected = "sharedlater\nownsharedlaterinner\nsharedlaterthird\nsharedlaterinner\n\n\
        own(a,b later c)\na own b later c\nownsharedinner\nsharedlater\n";
    assert_eq!((output.printed(), &*output.err), (expected, ""));
}

#[test]
fn a_list_of_imports_may_choose_among_the_operators() {
    let output = run_main(&[
        (
            "main.pl",
            ":- a:use_module(m, [op(_, _, one)]), b:use_module(m, except([op(700, _, one)])), c:use_module(m, []).
            main :- forall((member(M, [a, b, c, user]), member(N, [one, two]), current_op(_, _, M:N)), print(M-N)).",
        ),
        ("m.pl", ":- module(m, [op(700, xfx, [one, two])])."),
    ]);
    assert_eq!(output.printed(), "a-oneb-twoc-onec-two");
}

#[test]
fn a_meta_argument_keeps_only_its_innermost_module() {
    let program = ":- meta_predicate show(:, ?, 0).
        show(A, _, B) :- print(A-B), nl.
        :- meta_predicate take(:).
        take(_).
        main :- X = b:c:x, show(a:X, _, y), show(x, _, a:b:y), call(show(a:x), _, a:b:3:y),
            m:show(a:b:x, _, y), Cycle = a:Cycle, take(Cycle).";
    assert_eq!(
        run_main(&[("main.pl", program)]).printed(),
        "(c:x)-(user:y)\n(user:x)-(b:y)\n(a:x)-(3:y)\n(b:x)-(m:y)\n"
    );
}

#[test]
fn builtins_that_take_goals_have_templates() {
    let program = "main :-
        forall(member(T, [findall(?, 0, -), findall(?, 0, -, ?), setof(?, ^, -), forall(0, 0), catch(0, ?, 0),
                          once(0), \\+ 0, (0, 0), (0 ; 0), (0 -> 0), (0 *-> 0), call(0), call(2, ?, ?), ignore(0),
                          call_cleanup(0, 0), initialization(0), apply(:, +), assertz(:), format(+, :)]),
               ( functor(T, Name, Arity), functor(H, Name, Arity),
                 predicate_property(H, meta_predicate(Found)), Found == T -> true ; print(T) )),
        \\+ predicate_property(atom_length(_, _), meta_predicate(_)).";
    assert_eq!(run_main(&[("main.pl", program)]).printed(), "");
}

#[test]
fn an_unloaded_file_has_no_predicates_until_it_is_loaded_again() {
    let main = "show :- catch(fact(X), error(existence_error(_, _), _), X = none), write(X).
        main :- ensure_loaded(facts), show, unload_file(facts), show, \\+ source_file(fact(_), _),
            unload_file(facts), ensure_loaded(facts), show.";
    let output = run_main(&[("main.pl", main), ("facts.pl", "fact(a).")]);
    assert_eq!(output.printed(), "anonea");
    complains(
        &[("main.pl", ":- unload_file(main).\nmain.")],
        "would unload itself",
    );
}
