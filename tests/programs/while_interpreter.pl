% An interpreter for a small imperative language, with its own operators and exceptions.

:- op(800, xfx, :=).
:- op(850, xfy, do).
:- op(840, fx, while).
:- op(700, fx, show).

main :-
    forall(program(Name, Program), run(Name, Program)).

program(factorial,
        [n := 25, f := 1, while n > 0 do [f := f * n, n := n - 1], show f]).
program(gcd,
        [a := 1071, b := 462, while b =\= 0 do [t := a mod b, a := b, b := t], show a]).
program(signs,
        [i := -1, while i < 2 do [if(i < 0, show i * i, show i / 2.0), i := i + 1]]).
program(undefined, [x := y + 1]).
program(division, [x := 0, show 1 // x]).

run(Name, Program) :-
    format("~w:~n", [Name]),
    empty_assoc(Empty),
    catch(( execute(Program, Empty, Final),
            assoc_to_list(Final, Bindings),
            format("  ends with ~w~n", [Bindings])
          ),
          Error,
          complain(Error)).

complain(unbound(Name)) :- format("  ~w has no value~n", [Name]).
complain(error(Formal, _)) :- format("  stopped by ~q~n", [Formal]).

execute([], State, State).
execute([First|Rest], State0, State) :-
    foldl(execute, [First|Rest], State0, State).
execute(Name := Expression, State0, State) :-
    evaluate(State0, Expression, Value),
    put_assoc(Name, State0, Value, State).
execute(show Expression, State, State) :-
    evaluate(State, Expression, Value),
    format("  ~w = ~w~n", [Expression, Value]).
execute(if(Test, Then, Else), State0, State) :-
    (   holds(State0, Test)
    ->  execute(Then, State0, State)
    ;   execute(Else, State0, State)
    ).
execute(while Test do Body, State0, State) :-
    execute(if(Test, [Body, while Test do Body], []), State0, State).

holds(State, Test) :-
    with_values(State, Test, Goal),
    call(Goal).

evaluate(_, Number, Number) :-
    number(Number),
    !.
evaluate(State, Name, Value) :-
    atom(Name),
    !,
    (   get_assoc(Name, State, Value)
    ->  true
    ;   throw(unbound(Name))
    ).
evaluate(State, Expression, Value) :-
    with_values(State, Expression, Plain),
    Value is Plain.

with_values(State, Term, Plain) :-
    Term =.. [Operator|Arguments],
    maplist(evaluate(State), Arguments, Values),
    Plain =.. [Operator|Values].
