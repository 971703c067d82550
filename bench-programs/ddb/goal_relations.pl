% The paper's claim (§3.3), which it does not measure: one relation of goals needs fewer joins
% and fewer reads of definitions than a stack of goals.
%
%     aipl bench-programs/ddb/goal_relations.pl -g main
%
% The rules are about kinship in a family tree of 1,023 people, and have many alternatives.

:- use_module(library(ddb)).

main :-
    load,
    format("query~t~18|strategy~t~w~35|~t~w~42|~t~w~50|~t~w~64|~n",
           [joins, reads, tuples, cycles]),
    forall(( query(Goal, Count), member(Strategy, [relation, stack]) ),
           report(Goal, Count, Strategy)).

bench :-
    load,
    forall(query(Goal, Count), ( ddb_query(Goal, Goal, Answers, []), length(Answers, Count) )).

query(cousin(100, _), 2).
query(relative(100, _), 14).
query(related(100, _), 1023).

report(Goal, Count, Strategy) :-
    statistics(cycles, Before),
    ddb_query(Goal, Goal, Answers, [strategy(Strategy), stats([joins(J), tuples(T), reads(R)])]),
    statistics(cycles, After),
    length(Answers, Count),
    Cycles is After - Before,
    functor(Goal, Name, _),
    format("~w~t~18|~w~t~D~35|~t~D~42|~t~D~50|~t~D~64|~n", [Name, Strategy, J, R, T, Cycles]).

load :-
    ddb_clear,
    findall(Clause, family(Clause), Clauses),
    ddb_assert(Clauses).

% Person N has the children 2N and 2N + 1. The even-numbered are men.
family(Fact) :-
    between(2, 1023, Child),
    Parent is Child // 2,
    (   Parent mod 2 =:= 0
    ->  Fact = father(Parent, Child)
    ;   Fact = mother(Parent, Child)
    ).
family((parent(P, C) :- father(P, C) ; mother(P, C))).
family((grandparent(G, C) :- parent(G, P), parent(P, C))).
family((sibling(A, B) :- parent(P, A), parent(P, B), A \== B)).
family((uncle(U, C) :- sibling(U, P), parent(P, C))).
family((cousin(A, B) :- uncle(U, A), parent(U, B))).
family((relative(A, B) :- parent(A, B) ; parent(B, A) ; sibling(A, B) ; cousin(A, B))).
family((relative(A, B) :- grandparent(A, B) ; grandparent(B, A) ; uncle(A, B) ; uncle(B, A))).
family((related(A, B) :- relative(A, B))).
family((related(A, C) :- related(A, B), relative(B, C))).
