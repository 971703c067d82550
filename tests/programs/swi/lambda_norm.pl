% Untyped lambda calculus: parser, de Bruijn normaliser, Unicode printer
:- encoding(utf8).
:- use_module(library(dcg/basics)).
:- op(200, xfy, ⇒).
:- op(150, yfx, ∘).

term(T) --> blanks, ( "λ" ; "\\" ), !, nonempty(Vs), ".", term(B),
    { reverse(Vs, Rs), foldl([V,X,V⇒X]>>true, Rs, B, T) }.
term(T) --> factor(F), apps(F, T).

nonempty([V|Vs]) --> letter(V), ( nonempty(Vs) -> [] ; { Vs = [] } ).
letter(V) --> [C], { C \== 0'λ, code_type(C, alpha), \+ code_type(C, digit), char_code(V, C) }.

apps(F, T) --> factor(A), !, apps(F∘A, T).
apps(T, T) --> blanks.

factor(T) --> blanks, ( "(" -> term(T), ")" ; digits([D|Ds]) -> { church([D|Ds], T) } ; letter(T) ).

church(Ds, f⇒x⇒B) :-
    number_codes(N, Ds), length(L, N), foldl([_,A,f∘A]>>true, L, x, B).

index(G, X⇒B, l(I)) :- !, index([X|G], B, I).
index(G, F∘A, I∘J) :- !, index(G, F, I), index(G, A, J).
index(G, X, N) :- ( nth0(N, G, X) -> true ; N = X ).

lift(D, C, N, M) :- integer(N), !, ( N >= C -> M is N+D ; M = N ).
lift(D, C, l(B), l(R)) :- !, lift(D, C+1, B, R).
lift(D, C, F∘A, G∘B) :- !, lift(D, C, F, G), lift(D, C, A, B).
lift(_, _, X, X).

sub(J, S, N, R) :- integer(N), !,
    ( N =:= J -> lift(J, 0, S, R) ; N > J -> R is N-1 ; R = N ).
sub(J, S, l(B), l(R)) :- !, sub(J+1, S, B, R).
sub(J, S, F∘A, G∘B) :- !, sub(J, S, F, G), sub(J, S, A, B).
sub(_, _, X, X).

beta(l(B)∘A, R) :- !, sub(0, A, B, R).
beta(l(B), l(R)) :- beta(B, R).
beta(F∘A, R) :- beta(F, G) -> R = G∘A ; beta(A, B), R = F∘B.

nf(T, Fuel, R) :- beta(T, U), !, ( succ(F, Fuel) -> nf(U, F, R) ; throw(diverges) ).
nf(T, _, T).

out(D, l(B)) --> !, { C is 0'α+D, E is D+1 }, "(λ", [C], ".", out(E, B), ")".
out(D, F∘A) --> !, out(D, F), " ", ( { A = _∘_ } -> "(", out(D, A), ")" ; out(D, A) ).
out(D, N) --> { integer(N), !, C is 0'α+D-N-1 }, [C].
out(_, X) --> atom(X).

try(Src) :-
    string_codes(Src, Cs), phrase(term(T), Cs), index([], T, I),
    format("~s~t~36|~q~n", [Src, T]),
    catch(( nf(I, 200, R), phrase(out(0, R), O), format("  ↦ ~s~n", [O]) ),
          Ball, format("  ~w ⊥~n", [Ball])).

main :-
    forall(member(S, [ "λx.x", "(\\xy.x) y", "(λmnf.m (n f)) 2 3", "2 2",
                       "(λx.x x) (λx.x x)",
                       "(λxy.y) ((λx.x x) (λx.x x)) É",
                       "(λxyz.x z (y z)) (λab.a) (λab.a)" ]),
           try(S)).
