% Makes atoms that are numbered in sequence.

:- module(gensym, [gensym/2, reset_gensym/0, reset_gensym/1]).

:- dynamic last_number/2.

%! gensym(+Base, -Atom) is det.
%  Atom is Base followed by 1 on the first call, by 2 on the next, and so on.
gensym(Given, Atom) :-
    base(Given, Base),
    (   retract(last_number(Base, Last))
    ->  Number is Last + 1
    ;   Number = 1
    ),
    assertz(last_number(Base, Number)),
    atomic_list_concat([Base, Number], Atom).

%! reset_gensym is det.
%  Starts every sequence again from 1.
reset_gensym :-
    retractall(last_number(_, _)).

%! reset_gensym(+Base) is det.
%  Starts the sequence of Base again from 1.
reset_gensym(Given) :-
    base(Given, Base),
    retractall(last_number(Base, _)).

% A string and the atom of its text share a sequence, since they would give the same atoms.
base(Given, Base) :-
    (   string(Given)
    ->  atom_string(Base, Given)
    ;   must_be(atomic, Given),
        Base = Given
    ).
