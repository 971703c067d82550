% Advent of Code 2022, day 11
:- use_module(library(dcg/basics)).

input("Monkey 0:
  Starting items: 79, 98
  Operation: new = old * 19
  Test: divisible by 23 ? 2 : 3

Monkey 1:
  Starting items: 54, 65, 75, 74
  Operation: new = old + 6
  Test: divisible by 19 ? 2 : 0

Monkey 2:
  Starting items: 79, 60, 97
  Operation: new = old * old
  Test: divisible by 13 ? 1 : 3

Monkey 3:
  Starting items: 74
  Operation: new = old + 3
  Test: divisible by 17 ? 0 : 1
").

monkeys([]) --> eos, !.
monkeys([m(Items, Old^Expr, D, T, F, 0)|Ms]) -->
    "Monkey ", integer(_), ":", blanks,
    "Starting items: ", string_without("\n", Is), blanks,
    "Operation: new = ", string_without("\n", Op), blanks,
    "Test: divisible by ", integer(D), " ? ", integer(T), " : ", integer(F), blanks,
    { split_string(Is, ",", " ", Ss), maplist(number_string, Items, Ss),
      read_term_from_atom(Op, E0, []),
      mapsubterms({Old}/[old,Old]>>true, E0, Expr) },
    monkeys(Ms).

turn(Ms, Relief, M) :-
    M = m(Items, Fn, D, T, F, N0),
    length(Items, K), N is N0+K,
    nb_setarg(6, M, N), nb_setarg(1, M, []),
    forall(member(I, Items),
           ( copy_term(Fn, I^E), call(Relief, E, W),
             ( W rem D =:= 0 -> To = T ; To = F ),
             nth0(To, Ms, Dest), arg(1, Dest, Has),
             append(Has, [W], New), nb_setarg(1, Dest, New) )).

part(P, Rounds, Relief) :-
    input(S), string_codes(S, Cs), phrase(monkeys(Ms), Cs),
    forall(between(1, Rounds, _), maplist(turn(Ms, Relief), Ms)),
    forall(nth0(I, Ms, m(Is,_,_,_,_,N)), format("Monkey ~d (~d): ~w~n", [I,N,Is])),
    maplist(arg(6), Ms, Ns),
    sort(0, @>=, Ns, [A,B|_]),
    format("Part ~w: ~d~n", [P, A*B]).

calm(E, W) :- W is E div 3.
wrap(M, E, W) :- W is E mod M.

main :-
    part(1, 20, calm),
    foldl([X,A,B]>>(B is lcm(A,X)), [23,19,13,17], 1, M),
    part(2, 500, wrap(M)).
