% Random programs under tabling, against plain fixpoints. Their rules are incremental facts, which
% change between the queries.

:- dynamic([rule/2, arc/3], [incremental(true)]).
:- table (holds/1, distance(_, _, min), reach(_, lattice(ord_union/3)), weight(_, _, sum)) as incremental.

holds(Atom) :- rule(Atom, Body), all_hold(Body).

all_hold([]).
all_hold([Literal|Literals]) :- literal_holds(Literal), all_hold(Literals).

literal_holds(+Atom) :- holds(Atom).
literal_holds(-Atom) :- tnot(holds(Atom)).
literal_holds(above(Atom)) :- holds(Other), Other > Atom.
literal_holds(collect) :- garbage_collect.

distance(X, Y, Cost) :- arc(X, Y, Cost).
distance(X, Z, Cost) :- X mod 2 =:= 0, distance(X, Y, A), arc(Y, Z, B), Cost is A + B.
distance(X, Z, Cost) :- X mod 2 =:= 1, arc(X, Y, A), distance(Y, Z, B), Cost is A + B.

reach(X, [Y]) :- arc(X, Y, _).
reach(X, Set) :- arc(X, Y, _), reach(Y, Set).

% Since each arc adds one, a sum that was used before it was whole would leave a trace.
weight(X, X, 1) :- between(1, 7, X).
weight(X, Z, W) :- weight(X, Y, V), arc(Y, Z, Cost), Y < Z, W is V * Cost + 1.

node(N) :- random_between(1, 7, N).

add_rule :-
    node(Head), random_between(0, 3, Length), length(Body, Length), maplist(random_literal, Body),
    assertz(rule(Head, Body)).

random_literal(Literal) :-
    node(N), random_member(Literal, [+N, +N, +N, +N, -N, -N, -N, -N, -N, above(N), above(N), collect]).

add_arc :- node(X), node(Y), random_between(1, 9, Cost), assertz(arc(X, Y, Cost)).

remove_one(Head) :- findall(Head, Head, All), ( random_member(One, All) -> once(retract(One)) ; true ).

% The least set of atoms that the rules give, where a negation holds of what is not in Assumed.
consequences(Assumed, Known, Atoms) :-
    findall(Atom, ( rule(Atom, Body), forall(member(Literal, Body), follows(Literal, Assumed, Known)) ), Found),
    sort(Found, Next),
    ( Next == Known -> Atoms = Known ; consequences(Assumed, Next, Atoms) ).

follows(+Atom, _, Known) :- memberchk(Atom, Known).
follows(-Atom, Assumed, _) :- \+ memberchk(Atom, Assumed).
follows(above(Atom), _, Known) :- last(Known, Greatest), Greatest > Atom.
follows(collect, _, _).

% The alternating fixpoint: what is true, and what is not false.
model(Known, True, Possible) :-
    consequences(Known, [], Upper), consequences(Upper, [], Next),
    ( Next == Known -> True = Known, Possible = Upper ; model(Next, True, Possible) ).

model_agrees :-
    model([], True, Possible), numlist(1, 7, Atoms), random_permutation(Atoms, Order),
    forall(member(Atom, Order),
           (   call_delays(holds(Atom), Condition)
           ->  memberchk(Atom, Possible), ( Condition == true -> memberchk(Atom, True) ; \+ memberchk(Atom, True) )
           ;   \+ memberchk(Atom, Possible)
           )),
    findall(Atom, call_delays(holds(Atom), true), Found), msort(Found, True).

cheapest(From, Known, Costs) :-
    findall(Z-Cost, ( arc(From, Z, Cost) ; member(Y-A, Known), arc(Y, Z, B), Cost is A + B ), Found),
    msort(Found, Sorted), sort(1, @<, Sorted, Next),
    ( Next == Known -> Costs = Known ; cheapest(From, Next, Costs) ).

paths_agree :-
    node(From), cheapest(From, [], Costs), pairs_keys(Costs, Reached),
    findall(To-Cost, distance(From, To, Cost), Found), msort(Found, Costs),
    findall(Set, reach(From, Set), Sets), ( Reached == [] -> Sets == [] ; Sets == [Reached] ).

plain_weight(X, Z, W) :-
    findall(P, ( X == Z, P = 1 ; arc(Y, Z, Cost), Y < Z, plain_weight(X, Y, V), P is V * Cost + 1 ), [P0|Ps]),
    sum_list([P0|Ps], W).

sums_agree :-
    findall(X-Z-W, ( between(1, 7, X), between(X, 7, Z), plain_weight(X, Z, W) ), Sums),
    findall(X-Z-W, weight(X, Z, W), Found), msort(Found, Sums).

% Each seed grows a program, and is checked after every change.
agrees(Head, Add, Check) :-
    forall(between(1, 25, Seed),
           (   set_random(seed(Seed)), retractall(Head), forall(between(1, 6, _), Add),
               forall(between(1, 10, _), ( ( maybe(0.3) -> remove_one(Head) ; call(Add) ), Check ))
           ->  true
           ;   throw(differs(Seed))
           )).

test(negation_agrees_with_the_alternating_fixpoint) :- agrees(rule(_, _), add_rule, model_agrees).
test(modes_agree_with_relaxation) :- agrees(arc(_, _, _), add_arc, paths_agree).
test(sums_agree_with_plain_recursion) :- agrees(arc(_, _, _), add_arc, sums_agree).
