% The rules of ram.lmn and paths.lmn in CHR, for SWI-Prolog only:
%
%   swipl -O -g main -t halt bench-programs/lmntal/chr.pl
%
% The modes and types let CHR hash its joins. The times leave out compiling.

:- use_module(library(chr)).
:- use_module(instances).

:- chr_option(debug, off).
:- chr_option(optimize, full).
:- chr_constraint i(+int, +any), i(+int, +any, +int), i(+int, +any, +int, +int), m(+int, +int),
                  c(+int), edge(+int, +int, +int), dist(+int, +int).

i(L, add, B, A), m(B, Y) \ m(A, X), c(L) <=> Z is X + Y, m(A, Z), next(L).
i(L, sub, B, A), m(B, Y) \ m(A, X), c(L) <=> Z is X - Y, m(A, Z), next(L).
i(L, mul, B, A), m(B, Y) \ m(A, X), c(L) <=> Z is X * Y, m(A, Z), next(L).
i(L, div, B, A), m(B, Y) \ m(A, X), c(L) <=> Z is X // Y, m(A, Z), next(L).
i(L, move, B, A), m(B, Y) \ m(A, _), c(L) <=> m(A, Y), next(L).
i(L, load, B, A), m(B, C), m(C, Y) \ m(A, _), c(L) <=> m(A, Y), next(L).
i(L, store, B, A), m(B, Y), m(A, C) \ m(C, _), c(L) <=> m(C, Y), next(L).
i(L, init, A), m(A, C) \ c(L) <=> m(C, 0), next(L).
i(L, const, Y, A) \ m(A, _), c(L) <=> m(A, Y), next(L).
i(L, jump, To) \ c(L) <=> c(To).
i(L, if_zero, A, To), m(A, 0) \ c(L) <=> c(To).
i(L, if_zero, A, _), m(A, X) \ c(L) <=> X =\= 0 | next(L).
i(L, halt) \ c(L) <=> true.

next(Label) :-
    Next is Label + 1,
    c(Next).

dist(V, D) \ dist(V, E) <=> D =< E | true.
dist(V, D), edge(V, W, C) ==> E is D + C, dist(W, E).

main :-
    format('program~t~9|~tN~7+~tseconds~9+~n'),
    forall(( member(Benchmark-Sizes, [ram-[10, 100, 1000, 10000], paths-[10, 30, 100, 1000]]),
             member(Size, Sizes)
           ),
           measure(Benchmark, Size)).

measure(Benchmark, Size) :-
    instance(Benchmark, Size, Initial, Final),
    statistics(cputime, Start),
    maplist(call, Initial),
    statistics(cputime, End),
    findall(Constraint, current_chr_constraint(Constraint), Store),
    msort(Store, Sorted),
    (   msort(Final, Sorted) -> true ; throw(wrong_result(Benchmark, Size)) ),
    Seconds is End - Start,
    format('~w~t~9|~t~D~7+~t~3f~9+~n', [Benchmark, Size, Seconds]).
