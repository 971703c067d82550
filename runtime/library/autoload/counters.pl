% Named counters and values that backtracking does not reset.

:- module(counters, [flag/3, get_flag/2, set_flag/2, nb_linkval/2, current_flag/1]).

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

%! get_flag(+Key, -Value) is det.
%  Value is what flag/3 has under Key.
get_flag(Key, Value) :-
    must_be(nonvar, Key),
    functor(Key, Name, Arity),
    (   counter(Name, Arity, Found)
    ->  Value = Found
    ;   Value = 0
    ).

%! set_flag(+Key, +Value) is det.
%  Puts an atom or a number under Key.
set_flag(Key, Value) :-
    must_be(atomic, Value),
    flag(Key, _, Value).

%! current_flag(?Key) is nondet.
%  flag/3 has a value under Key.
current_flag(Key) :-
    counter(Name, Arity, _),
    functor(Key, Name, Arity).

%! nb_linkval(+Name, +Value) is det.
%  The same as nb_setval/2, so Value is copied.
nb_linkval(Name, Value) :-
    nb_setval(Name, Value).
