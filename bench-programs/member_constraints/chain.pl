% A problem on which bounds do the work: X1 < X2 < ... < Xn, all from 1 to n.
%
%     aipl bench-programs/member_constraints/chain.pl -g main
%
% Search alone visits every ascending sequence before it is sure of the one solution. The
% candidates have no symbol in common either, but their bounds rule out all the others.

:- use_module(library(member_constraints)).

main :-
    format("n~t~w~17|~t~w~32|~t~w~47|~n", [unfold, terms, intervals]),
    forall(member(Length, [6, 10, 14]),
           ( maplist(cycles(Length), [unfold, terms, intervals], Cycles),
             format("~d~t~D~17|~t~D~32|~t~D~47|~n", [Length|Cycles])
           )).

bench :-
    cycles(14, intervals, _).

cycles(Length, System, Cycles) :-
    findall(A < B, ( between(1, Length, A), between(1, Length, B), A < B ), Less),
    length(Xs, Length),
    ascending(Xs, Less, Constraints),
    numlist(1, Length, Expected),
    statistics(cycles, Before),
    findall(Xs, member_solve(Constraints, System), [Expected]),
    statistics(cycles, After),
    Cycles is After - Before.

ascending([_], _, []).
ascending([X, Y|Xs], Less, [member_of(X < Y, Less)|Constraints]) :-
    ascending([Y|Xs], Less, Constraints).
