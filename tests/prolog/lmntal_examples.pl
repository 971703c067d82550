% The LMNtal files among the examples and the benchmarks end in the right graphs.

:- use_module(library(lmntal)).
:- use_module('../../bench-programs/lmntal/instances').

:- dynamic(tests_folder/1).
:- prolog_load_context(directory, Folder), assertz(tests_folder(Folder)).

project_file(Folder, Name, file(Path)) :-
    tests_folder(Tests),
    atomic_list_concat([Tests, '/../../', Folder, '/lmntal/', Name, '.lmn'], Path).

ends_in(Source, Expected) :-
    lmntal_run(Source, Graph, []),
    lmntal_run(text(Expected), ExpectedGraph, []),
    lmntal_same(Graph, ExpectedGraph).

example(Name, Expected) :-
    project_file(examples, Name, Source),
    ends_in(Source, Expected).

benchmark(Name, Size, text(Program), Expected) :-
    project_file('bench-programs', Name, Source),
    lmntal_run(Source, Rules, []),
    instance(Name, Size, Initial, Final),
    with_output_to(atom(Program), ( lmntal_write(Rules), write_atoms(Initial) )),
    with_output_to(atom(Expected), write_atoms(Final)).

write_atoms(Atoms) :-
    forall(member(Atom, Atoms), format('~w.~n', [Atom])).

test(the_list_is_sorted) :-
    example(sort, 'sorted([4, 5, 9, 15, 26, 31])').
test(the_sieve_leaves_primes) :-
    example(primes, 'prime(2), prime(3), prime(5), prime(7), prime(11), prime(13), prime(17), \c
                     prime(19), prime(23), prime(29)').
test(each_ancestor_is_found_once) :-
    example(ancestors, 'parent(victoria, edward), parent(edward, george), parent(george, mary), \c
                        ancestor(victoria, edward), ancestor(victoria, george), \c
                        ancestor(victoria, mary), ancestor(edward, george), \c
                        ancestor(edward, mary), ancestor(george, mary)').
test(workers_hand_back_their_answers) :-
    example(workers, 'result(5, 120), result(25, 15511210043330985984000000)').
test(the_message_reaches_the_last_cell) :-
    example(channels, '{name(alice), out(A)}, {name(bob), relay, in(A), out(B)}, \c
                       {name(carol), in(B), got(greeting("hello"))}').
test(the_ram_machine_fills_its_cells) :-
    benchmark(ram, 4, Source, Expected),
    ends_in(Source, Expected).
test(shortest_paths_are_found_as_written_and_transformed) :-
    benchmark(paths, 7, Source, Expected),
    ends_in(Source, Expected),
    lmntal_transform(Source, Text),
    ends_in(text(Text), Expected).
