% Exercism: isogram, acronym, run-length encoding, atbash, luhn
:- use_module(library(plunit)).

isogram(S) :-
    string_lower(S, L), string_chars(L, Cs),
    include([C]>>char_type(C, alpha), Cs, Letters),
    is_set(Letters).

abbreviate(S, A) :-
    split_string(S, " -", "_,", Ws0), exclude(==(""), Ws0, Ws),
    maplist(string_code(1), Ws, Cs), string_codes(I, Cs), string_upper(I, A).

encode(S, E) :-
    string_chars(S, Cs), clumped(Cs, Runs),
    foldl(run, Runs, "", E).

run(C-1, A, B) :- !, string_concat(A, C, B).
run(C-N, A, B) :- atomics_to_string([A,N,C], B).

atbash(S, Out) :-
    string_lower(S, L), string_to_list(L, Cs),
    convlist(flip, Cs, Fs), chunks(Fs, Gs),
    atomic_list_concat(Gs, " ", A), atom_string(A, Out).

flip(C, C) :- code_type(C, digit), !.
flip(C, D) :- code_type(C, lower), D is 0'a+0'z-C.

chunks(L, [G|Gs]) :- length(P, 5), append(P, R, L), R \= [], !,
    string_codes(G, P), chunks(R, Gs).
chunks(L, [G]) :- string_codes(G, L).

luhn(S) :-
    atom_chars(S, Cs0), delete(Cs0, ' ', Cs), Cs = [_,_|_],
    maplist(atom_number, Cs, Ds), reverse(Ds, Rs),
    aggregate_all(sum(V), (nth0(I, Rs, D), X is D*(1+I mod 2), V is X//10+X mod 10), Sum),
    0 is Sum mod 10.

pending :- current_prolog_flag(argv, ['--all'|_]).

:- begin_tests(strings).

test(empty, condition(true)) :- isogram("").
test(duplicate, fail) :- isogram("Alphabet").
test(acronym, true(A == "PNG")) :- abbreviate("Portable Network Graphics", A).
test(rle, E == "2A3BC") :- encode("AABBBC", E).
test(atbash, [nondet]) :- atbash("yes", "bvh").
test(luhn, forall(member(N, ["059", "055 444 285"]))) :- luhn(N).
test(unbound, error(instantiation_error)) :- luhn(_).
test(later, condition(pending)) :- fail.

:- end_tests(strings).

main :-
    ( run_tests -> writeln("tests pass") ; writeln("tests fail") ),
    forall(member(G, [isogram("six-year-old"), isogram(éclair), isogram("Élève é"),
                      luhn(79927398713), luhn("055a"),
                      abbreviate("The Road _Not_ Taken", _), abbreviate('metal-oxide semi', _),
                      encode("  hsqq qww  ", _), encode(1000, _),
                      atbash("Testing, 1 2 3, testing.", _)]),
           ( G -> print(G), nl ; format("no: ~p~n", [G]) )).
