% Runs the predicates of a generated program thousands of times, and prints a digest of everything
% that they did. The program supplies top/5 and input/4.

main :-
    warm_up,
    forall(phase(Phase), run_phase(Phase)).

run_phase(Phase) :-
    turns(1, Phase, 0, Digest),
    writeq(Phase-Digest),
    nl.

% Nothing backtracks over a turn, so the heap fills and is collected.
turns(Turn, _, Digest, Digest) :- Turn > 1500, !.
turns(Turn, Phase, Digest0, Digest) :-
    nb_setval(turn, Turn),
    b_setval(log, 0),
    Small is Turn mod 5,
    duplicate_term(box(Small, 0), Box),
    input(Phase, Small, Number, Term),
    catch(answer(Turn, Number, Term, Box, Answer), error(Answer, _), true),
    b_getval(log, Log),
    digest(turn(Log, Answer, Term, Box), 5, Digest0, Digest1),
    Next is Turn + 1,
    turns(Next, Phase, Digest1, Digest).

answer(Turn, Number, Term, Box, Answer) :- top(Turn, Number, Term, Box, Answer), !.
answer(_, _, _, _, none).

digest(Term, _, Old, New) :- var(Term), !, mix(1, Old, New).
digest(Term, _, Old, New) :- atomic(Term), !, term_hash(Term, Hash), mix(Hash, Old, New).
digest(_, 0, Digest, Digest) :- !.
digest(Term, Depth, Old, New) :-
    Term =.. Parts,
    Inner is Depth - 1,
    digests(Parts, Inner, Old, New).

digests([], _, Digest, Digest).
digests([Term|Terms], Depth, Old, New) :-
    digest(Term, Depth, Old, Middle),
    digests(Terms, Depth, Middle, New).

mix(Key, Old, New) :- New is (Old * 31 + Key) mod 1000003.

% The log depends on the order of the notes.
note(Key) :- b_getval(log, Old), mix(Key, Old, New), b_setval(log, New).

now_and_then(Period) :- nb_getval(turn, Turn), Turn mod Period =:= 0.

collect :- ( now_and_then(211) -> garbage_collect ; true ).

either(X, _, X).
either(_, Y, Y).

same(X, X).

first(box(First, _), First).

% Writes a new version of the small predicate that the program unfolds.
write_edition :-
    nb_getval(turn, Turn),
    open('edition.pl', write, Out),
    format(Out, "edition(~w).~n", [Turn]),
    close(Out).
