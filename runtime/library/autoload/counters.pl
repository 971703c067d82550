% Named counters that backtracking does not reset.

:- module(counters, [flag/3]).

:- dynamic counter/3.

%! flag(+Key, -Old, +New) is semidet.
%  Old is the value under Key, at first 0, and New replaces it: an atom, or an expression's value.
flag(Key, Old, New) :-
    must_be(nonvar, Key),
    functor(Key, Name, Arity),
    (   counter(Name, Arity, Value)
    ->  Old = Value
    ;   Old = 0
    ),
    (   atom(New)
    ->  Next = New
    ;   Next is New
    ),
    retractall(counter(Name, Arity, _)),
    assertz(counter(Name, Arity, Next)).
