% library(ddb) against naive bottom-up evaluation, on random stratified programs whose bodies
% are shuffled, so that tests and negations come before the literals that bind them.

:- use_module(library(ddb)).

:- dynamic holds/1.

stratum(0, [e, f]).
stratum(1, [p, q]).
stratum(2, [r, s]).
stratum(3, [t]).

random_literal(Highest, Arguments, Literal) :-
    random_between(0, Highest, Stratum),
    stratum(Stratum, Names),
    random_member(Name, Names),
    random_member(A, Arguments),
    random_member(B, Arguments),
    Literal =.. [Name, A, B].

% rule(Head, Body), with Body in an order that Prolog can run.
random_rule(Stratum, Name, rule(Head, Body)) :-
    random_between(1, 3, Count),
    length(Positive, Count),
    maplist(random_literal(Stratum, [X, X, Y, Y, Z, Z, 1]), Positive),
    term_variables(Positive, Variables),
    maplist(random_member, [A, B], [[2|Variables], [3|Variables]]),
    Head =.. [Name, A, B],
    Below is Stratum - 1,
    random_literal(Below, [A, B, Local], First),
    random_literal(Below, [A, B, Local], Second),
    random_literal(Stratum, [A, B], Other),
    random_member(Tests, [[], [], [], [\+ First], [\+ (First, Second)], [A < B],
                          [(Other ; A == B)]]),
    append(Positive, Tests, Body).

random_program(Facts, Strata) :-
    findall(Fact, ( between(1, 24, _), random_literal(0, [1,2,3,4,5,6], Fact) ), Facts),
    findall(Rules,
            ( between(1, 3, Stratum),
              stratum(Stratum, Names),
              findall(Rule,
                      ( member(Name, Names), between(1, 3, _), random_rule(Stratum, Name, Rule) ),
                      Rules)
            ),
            Strata).

saturate(Rules) :-
    findall(Head, ( member(rule(Head, Body), Rules), maplist(prove, Body), \+ holds(Head) ), All),
    (   sort(All, [First|New])
    ->  forall(member(Fact, [First|New]), assertz(holds(Fact))),
        saturate(Rules)
    ;   true
    ).

prove((A, B)) :- !, prove(A), prove(B).
prove((A ; B)) :- !, ( prove(A) ; prove(B) ).
prove(\+ A) :- !, \+ prove(A).
prove(A < B) :- !, A < B.
prove(A == B) :- !, A == B.
prove(Fact) :- holds(Fact).

shuffled(rule(Head, Literals), (Head :- Body)) :-
    random_permutation(Literals, [Last|Others]),
    foldl([Literal, Rest, (Literal, Rest)]>>true, Others, Last, Body).

agrees_on_a_random_program(Queries) :-
    random_program(Facts, Strata),
    retractall(holds(_)),
    forall(member(Fact, Facts), assertz(holds(Fact))),
    maplist(saturate, Strata),
    append(Strata, Rules),
    maplist(shuffled, Rules, Clauses),
    ddb_clear,
    maplist(ddb_assert, [Facts, Clauses]),
    forall(( between(1, Queries, _), random_literal(3, [_, _, 1, 2], Goal) ),
           ( findall(Goal, holds(Goal), All),
             sort(All, Expected),
             ddb_query(Goal, Goal, Expected, [strategy(relation)]),
             ddb_query(Goal, Goal, Expected, [strategy(stack)])
           )).

test(random_programs_have_their_bottom_up_meaning) :-
    set_random(seed(9)),
    forall(between(1, 12, _), agrees_on_a_random_program(5)).
