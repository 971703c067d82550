% The paper's experiment: a program as written, transformed, and matched incrementally.
% Run it from the repository's root:
%
%   aipl bench-programs/lmntal/measure.pl -g main
%   aipl bench-programs/lmntal/measure.pl -g 'measure(ram, incremental, 100000)'
%
% The figures cover all of lmntal_run/3, reading and compiling too, but not lmntal_transform/2.

:- use_module(library(lmntal)).
:- use_module(instances).

main :-
    format('program~t~9|way~t~22|~tN~7+~trules~7+~tsteps~10+~tcycles~17+~tseconds~9+~n'),
    forall(( sizes(Benchmark, Way, Sizes), member(Size, Sizes) ), measure(Benchmark, Way, Size)).

sizes(ram, naive, [10, 100, 1000]).
sizes(ram, transformed, [10, 100, 1000]).
sizes(ram, incremental, [10, 100, 1000, 10000]).
sizes(ram, both, [10, 100, 1000]).
sizes(paths, naive, [10, 30, 100]).
sizes(paths, transformed, [10, 30, 100]).
sizes(paths, incremental, [10, 30, 100, 1000]).

measure(Benchmark, Way, Size) :-
    instance(Benchmark, Size, Initial, Final),
    rules_text(Benchmark, Rules),
    atoms_text(Initial, Atoms),
    atom_concat(Rules, Atoms, Written),
    prepared(Way, Written, Program, Matching),
    statistics(cputime, Start),
    statistics(cycles, Before),
    lmntal_run(text(Program), Graph, [matching(Matching), steps(Steps)]),
    statistics(cycles, After),
    statistics(cputime, End),
    atoms_text(Final, Text),
    lmntal_run(text(Text), Expected, []),
    (   lmntal_same(Graph, Expected) -> true ; throw(wrong_result(Benchmark, Way, Size)) ),
    aggregate_all(count, sub_atom(Program, _, _, _, ':-'), Count),
    Cycles is After - Before,
    Seconds is End - Start,
    format('~w~t~9|~w~t~22|~t~D~7+~t~D~7+~t~D~10+~t~D~17+~t~3f~9+~n',
           [Benchmark, Way, Size, Count, Steps, Cycles, Seconds]).

% As in the paper, `transformed` runs on the naive matcher.
prepared(naive, Program, Program, naive).
prepared(incremental, Program, Program, incremental).
prepared(transformed, Written, Program, naive) :-
    lmntal_transform(text(Written), Program).
prepared(both, Written, Program, incremental) :-
    lmntal_transform(text(Written), Program).

rules_text(Benchmark, Text) :-
    atomic_list_concat(['bench-programs/lmntal/', Benchmark, '.lmn'], File),
    lmntal_run(file(File), Rules, []),
    with_output_to(atom(Text), lmntal_write(Rules)).

atoms_text(Atoms, Text) :-
    with_output_to(atom(Text), forall(member(Atom, Atoms), format('~w.~n', [Atom]))).
