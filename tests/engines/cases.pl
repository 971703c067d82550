% The goals that tests/engines.rs runs on each engine.

% Writes a file of clauses and loads it.
load_clauses(File, Clauses) :-
    open(File, write, Stream),
    forall(member(Clause, Clauses), (writeq(Stream, Clause), write(Stream, '.\n'))),
    close(Stream),
    consult(File).

outcome(Goal, Template, Outcome) :-
    catch((Goal -> Outcome = Template ; Outcome = failed), error(Outcome, _), true).

% Compiles Body, warms it on the first inputs, and then holds it to the host's answer on all.
:- dynamic(on_host/4).

agree(Cases, Warm, Inputs) :-
    findall((compiled(N, X, Y, R) :- Body), nth1(N, Cases, case(X, Y, R, Body)), Clauses),
    load_clauses('compiled.pl', Clauses),
    forall(nth1(N, Cases, case(X, Y, R, Body)), assertz((on_host(N, X, Y, R) :- Body))),
    forall(nth1(N, Cases, Case),
           ( forall((between(1, 1100, _), member(X-Y, Warm)), \+ compiled_fails(N, X, Y)),
             forall((member(X, Inputs), member(Y, Inputs)), same(N, Case, X, Y)) )).

compiled_fails(N, X, Y) :- compiled(N, X, Y, _), fail.

same(N, Case, X, Y) :-
    copy_term(X-Y, U-V),
    outcome(compiled(N, X, Y, R), X-Y-R, Compiled),
    outcome(on_host(N, U, V, S), U-V-S, Interpreted),
    (   Compiled =@= Interpreted
    ->  true
    ;   print(differ(Case, Compiled, Interpreted)), nl
    ).

arithmetic :-
    findall(Case, arithmetic_case(Case), Cases),
    agree(Cases, [7-2, 3-5],
          [0, 1, -1, 7, -7, 63, 64, 1152921504606846975, -1152921504606846976,
           1152921504606846976, 2.5, -1.0e308]).

arithmetic_case(case(X, Y, R, R is Expression)) :-
    member(Op, [+, -, *, /, //, div, mod, rem, /\, \/, xor, min, max]),
    member(Right, [Y, 1, 8, 7, -3]),
    Expression =.. [Op, X, Right].
arithmetic_case(case(X, Y, R, (abs(Y) < 99, R is Expression))) :-
    member(Expression, [X << Y, X >> Y, X << 3, X >> 3]).
arithmetic_case(case(X, _, R, R is Expression)) :-
    member(Expression, [-X, abs(X), \X, float(X), sqrt(X), truncate(X), 5 - X]).
arithmetic_case(case(X, Y, R, (Test -> R = yes ; R = no))) :-
    member(Op, [<, =<, =:=, =\=, >, >=]),
    member(Right, [Y, 7]),
    Test =.. [Op, X, Right].

% The functions are warmed on floats, and the operations that the host finishes on big integers.
functions :-
    findall(Case, function_case(Case), Cases),
    agree(Cases, [0.5-0.25, 1-1],
          [0, 0.0, -0.0, 1, -1, 3, -2.5, 0.5, 1152921504606846975, 1152921504606846976, 1.0e308]).

function_case(case(X, Y, R, R is Expression)) :-
    member(Expression, [X ** Y, X ** 2, X ^ 3, atan2(X, Y), X * pi + e, min(X, Y), msb(ceiling(X))]).
function_case(case(X, Y, R, (abs(Y) < 99, R is X ^ Y))).
function_case(case(X, _, R, R is Expression)) :-
    member(Name, [floor, ceiling, round, integer, sign, exp, log, log2, log10, sin, cos, tan, asin,
                  acos, atan, sinh, cosh, tanh]),
    Expression =.. [Name, X].

big_integers :-
    findall(Case, big_case(Case), Cases),
    Long is 7 ^ 200,
    Negative is -(3 ^ 200),
    agree(Cases, [18446744073709551615-3, 1152921504606846975-9, 7-2],
          [0, -1, 70, 1152921504606846975, -1152921504606846977, 18446744073709551616,
           340282366920938463463374607431768211455, Long, Negative, 2.5]).

big_case(case(X, Y, R, R is Expression)) :-
    member(Op, [+, -, *, /, //, div, mod, rem, /\, \/, xor, min, gcd]),
    Expression =.. [Op, X, Y].
big_case(case(X, Y, R, (Test -> R = yes ; R = no))) :-
    member(Test, [X < Y, X =:= Y, X >= Y, X =\= 7, X * Y > 0]).
big_case(case(X, Y, R, (abs(Y) < 99, R is Expression))) :-
    member(Expression, [X << Y, X >> Y]).

% Collections fall due in the middle of a clause that computes with big integers.
big_garbage :-
    generate(60000, 1, Seed),
    print(Seed), nl.

generate(0, Seed, Seed) :- !.
generate(N, Seed0, Seed) :-
    Seed1 is (Seed0 * 6364136223846793005 + 1442695040888963407) mod (1 << 64),
    M is N - 1,
    generate(M, Seed1, Seed).

terms :-
    findall(Case, term_case(Case), Cases),
    agree(Cases, [1-2, 2-2],
          [_, a, b, 1, 2, 2.5, 100000000000000000000, [a], [_|_], f(a), f(_), g(Z, Z), g(1, 2)]).

term_case(case(X, Y, R, (Test -> R = yes ; R = no))) :-
    member(Test, [X = Y, X \= Y, X == Y, X \== Y, X = f(Y), X = [Y|_], X = g(Y, Y), X = 2.5,
                  (X = a, Y = b), (X = Y, Y = f(b)), X == a, var(X), atom(X), atomic(X), number(X),
                  integer(X), float(X), compound(X), callable(X), (nonvar(X), X @< Y)]).
term_case(case(X, Y, R, (nonvar(X), nonvar(Y), ground(X), compare(R, X, Y)))).
term_case(case(X, _, Name/Arity, functor(X, Name, Arity))).
term_case(case(X, Y, R, (Y \== 100000000000000000000, atom(X), functor(R, X, Y)))).
term_case(case(X, Y, R, (compound(Y), nonvar(X), arg(X, Y, R)))).
term_case(case(X, _, R, X =.. R)).

changing_types :-
    add_up(10000, 3, 0, Integer),
    add_up(30000, 0.5, 0, Float),
    add_up(30000, 1, 1152921504606836976, Big),
    print([Integer, Float, Big]), nl.

add_up(0, _, Sum, Sum) :- !.
add_up(N, Step, Sum0, Sum) :-
    Sum1 is Sum0 + Step,
    Left is N - 1,
    add_up(Left, Step, Sum1, Sum).

tables :-
    findall(Size-Found, (member(Size, [3, 20, 400]), table(Size, Found)), Results),
    print(Results), nl.

table(Size, Found) :-
    atomic_list_concat([table, Size], Name),
    findall(Fact, (between(1, Size, Key), Fact =.. [Name, Key, f(Key)]), Facts),
    atom_concat(Name, '.pl', File),
    load_clauses(File, Facts),
    forall(between(1, 3000, _), call(Name, 1, _)),
    aggregate_all(count, (between(1, 50, _), between(-5, 405, Key), call(Name, Key, f(Key))), Found).

collection :-
    numlist(1, 300, List),
    churn(1000, List, List),
    write(collected), nl.

churn(0, List, List) :- !.
churn(N, List, Last) :-
    turn(List, [], Turned),
    Left is N - 1,
    churn(Left, Turned, Last).

turn([], List, List).
turn([X|Xs], Before, List) :- turn(Xs, [X|Before], List).

overflow :-
    catch(deepen(_), error(Error, _), true),
    functor(Error, Name, _),
    write(Name), nl.

deepen(s(X)) :- deepen(X), deepen(X).

long_walks :-
    forall((between(1, 2500, _), walk(3)), true),
    walk(20000),
    write(walked), nl.

walk(Length) :-
    numlist(1, Length, Numbers),
    length(Variables, Length),
    \+ ends_alike(Numbers, Variables, a, b),
    ends_alike(Numbers, Variables, a, a),
    Numbers == Variables,
    compare(=, Numbers, Variables).

ends_alike(List, List, End, End) :- !.
ends_alike(_, _, none, none).

exceptions :-
    aggregate_all(count, (between(1, 50, N), catch(count_down(200, N), stop(N), true)), Caught),
    print(Caught), nl.

count_down(N, N) :- throw(stop(N)).
count_down(N, Stop) :- Next is N - 1, count_down(Next, Stop).

waking :-
    length(Plain, 3000),
    length(Watched, 2000),
    maplist(only_second, Watched),
    append(Plain, Watched, All),
    choose_all(All, 0-0, Counts),
    print(Counts), nl.

only_second(X) :- freeze(X, X == second).

choose_all([], Counts, Counts).
choose_all([X|Xs], Counts0, Counts) :-
    choose(f(X), f(first), X, Counts0, Counts1),
    choose_all(Xs, Counts1, Counts).

choose(Same, Same, _, First0-Second, First-Second) :- !, First is First0 + 1.
choose(_, _, second, First-Second0, First-Second) :- Second is Second0 + 1.

cleanups :-
    nb_setval(cleaned, 0),
    forall(between(1, 5000, _), cut_open_goal),
    nb_getval(cleaned, Count),
    print(Count), nl.

cut_open_goal :-
    nb_getval(cleaned, Before),
    After is Before + 1,
    setup_call_cleanup(true, member(_, [a, b]), nb_setval(cleaned, After)),
    !,
    nb_getval(cleaned, After).

redefinition :-
    load_clauses('spin.pl',
                 [(spin(N, R) :- maybe_replace(N), M is N + 1, spin(M, R)), version(first)]),
    forall(between(1, 5000, _), current(first)),
    spin(0, Result),
    print(Result), nl,
    current(Version),
    print(Version), nl.

current(Version) :- version(Version).

maybe_replace(4999) :- !, load_clauses('spin.pl', [spin(N, new(N)), version(changed)]).
maybe_replace(_).
