/* Wang's algorithm: a sequent prover for propositional logic.
   Logic for CS, practical 3 */

:- op(700, xfy, <=>).
:- op(650, xfy, =>).
:- op(600, xfy, v).
:- op(550, xfy, &).
:- op(500, fy, ~).

prove(L, R, ax(L, R)) :- member(X, L), memberchk(X, R), !.
prove(L, R, by(Name, L, R, Ps)) :-
    (   select(F, L, L1), left(F, Name, New), R1 = R
    ;   select(F, R, R1), right(F, Name, New), L1 = L
    ), !,
    branches(New, L1, R1, Ps).

branches([], _, _, []).
branches([A-B|T], L, R, [P|Ps]) :-
    union(A, L, L1), union(B, R, R1),
    prove(L1, R1, P),
    branches(T, L, R, Ps).

left(~A, '~L', [[]-[A]]).
left(A & B, '&L', [[A,B]-[]]).
left(A v B, vL, [[A]-[], [B]-[]]).
left(A => B, '=>L', [[]-[A], [B]-[]]).
left(A <=> B, '<=>L', [[A,B]-[], []-[A,B]]).

right(~A, '~R', [[A]-[]]).
right(A & B, '&R', [[]-[A], []-[B]]).
right(A v B, vR, [[]-[A,B]]).
right(A => B, '=>R', [[A]-[B]]).
right(A <=> B, '<=>R', [[A]-[B], [B]-[A]]).

show(ax(L, R), D) :- tab(D), format("~w |- ~w~t~60|axiom~n", [L, R]).
show(by(N, L, R, Ps), D) :-
    tab(D), format("~w |- ~w~t~60|~a~n", [L, R, N]),
    forall(member(P, Ps), show(P, D+2)).

problem(1, (p => q) <=> (~q => ~p)).
problem(2, ~ ~p <=> p).
problem(3, ((p => q) => p) => p).
problem(4, p v q => p & q).
problem(5, ~(p & q) <=> ~p v ~q).
problem(6, (p => q) & (q => r) => p => r).

try(N) :-
    problem(N, F),
    write(N), write('. '), writeq(F), nl,
    write('   canonical: '), write_canonical(F), nl,
    (   prove([], [F], P)
    ->  show(P, 3)
    ;   writeln('   not a theorem')
    ).

main :-
    forall(problem(N, _), try(N)),
    forall(current_op(P, T, =>), (print(op(P, T, =>)), nl)),
    listing(left/3),
    listing(problem).
