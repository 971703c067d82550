% A predicate that only its second argument can index: collects 200 numbers, checking that each
% is new.

bench :-
    collect(200, [], Numbers),
    Numbers = [1, 2|_],
    not_member(0, Numbers),
    \+ not_member(200, Numbers).

collect(0, Numbers, Numbers) :- !.
collect(N, Seen, Numbers) :-
    not_member(N, Seen),
    Next is N - 1,
    collect(Next, [N|Seen], Numbers).

not_member(_, []) :- !.
not_member(X, [Y|Ys]) :-
    X =\= Y,
    not_member(X, Ys).
