% An expert system: rules compiled by term expansion, forward chaining and explanations.

:- op(950, xfx, then).
:- op(940, fx, if).
:- op(930, xfy, and).

:- dynamic fact/2.

term_expansion(if Conditions then Conclusion, inference(Id, List, Conclusion)) :-
    gensym(r, Id),
    phrase(conjuncts(Conditions), List).

conjuncts(A and B) --> !, conjuncts(A), conjuncts(B).
conjuncts(A) --> [A].

if has(X, feathers) then bird(X).
if gives(X, milk) then mammal(X).
if mammal(X) and eats(X, meat) then carnivore(X).
if carnivore(X) and has(X, stripes) then is_a(X, tiger).
if bird(X) and swims(X) and unknown(flies(X)) then is_a(X, penguin).

main :-
    forall(member(Fact, [gives(raja, milk), eats(raja, meat), has(raja, stripes),
                         has(pingu, feathers), swims(pingu),
                         has(donald, feathers), swims(donald), flies(donald)]),
           assertz(fact(Fact, given))),
    saturate,
    forall(fact(is_a(X, Kind), _), explain(0, is_a(X, Kind))),
    retractall(fact(_, given)),
    listing(fact/2).

saturate :-
    inference(Id, Conditions, Conclusion),
    maplist(satisfied, Conditions),
    \+ fact(Conclusion, _),
    !,
    assertz(fact(Conclusion, by(Id, Conditions))),
    saturate.
saturate.

satisfied(unknown(Fact)) :- !, \+ fact(Fact, _).
satisfied(Fact) :- fact(Fact, _).

explain(Indent, Fact) :-
    tab(Indent),
    (   fact(Fact, by(Id, Conditions))
    ->  format("~q by ~w~n", [Fact, Id]),
        Deeper is Indent + 2,
        maplist(explain(Deeper), Conditions)
    ;   format("~q~n", [Fact])
    ).
