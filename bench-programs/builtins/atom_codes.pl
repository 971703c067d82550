% Moves the first letter of an atom to its end, until the atom has come round 40 times.

bench :-
    rotate(520, instantiation, instantiation).

rotate(0, Atom, Atom) :- !.
rotate(N, Atom, Last) :-
    atom_codes(Atom, [First|Rest]),
    add_last(Rest, First, Codes),
    atom_codes(Next, Codes),
    Left is N - 1,
    rotate(Left, Next, Last).

add_last([], Last, [Last]).
add_last([Code|Codes], Last, [Code|Longer]) :-
    add_last(Codes, Last, Longer).
