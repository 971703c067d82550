% Runs the goals in rules, and puts the rule's name on their errors.
%
% A rule is data, so call/1 would send its arithmetic to the host. The comparisons and sums
% that cannot raise an error are therefore recognised here and stay on the AIP.

:- module(production_goals,
          [ safe_goal/2,
            run_goal/2,
            rule_error/3
          ]).

%! safe_goal(+Goal, -Outcome) is semidet.
%  Outcome is `true` or `false`. Fails if Goal has to be called to find out.
safe_goal((First, Second), Outcome) :-
    nonvar(First),
    nonvar(Second),
    safe_goal(First, Outcome0),
    (   Outcome0 == true
    ->  safe_goal(Second, Outcome)
    ;   Outcome = false
    ).
safe_goal(X == Y, Outcome) :-
    ( X == Y -> Outcome = true ; Outcome = false ).
safe_goal(X \== Y, Outcome) :-
    ( X \== Y -> Outcome = true ; Outcome = false ).
safe_goal(X = Y, Outcome) :-
    ( X = Y -> Outcome = true ; Outcome = false ).
safe_goal(X \= Y, Outcome) :-
    ( X \= Y -> Outcome = true ; Outcome = false ).
safe_goal(X @< Y, Outcome) :-
    ( X @< Y -> Outcome = true ; Outcome = false ).
safe_goal(X @> Y, Outcome) :-
    ( X @> Y -> Outcome = true ; Outcome = false ).
safe_goal(X is Expression, Outcome) :-
    value(Expression, Y),
    ( X = Y -> Outcome = true ; Outcome = false ).
safe_goal(Left < Right, Outcome) :-
    values(Left, Right, X, Y),
    ( X < Y -> Outcome = true ; Outcome = false ).
safe_goal(Left > Right, Outcome) :-
    values(Left, Right, X, Y),
    ( X > Y -> Outcome = true ; Outcome = false ).
safe_goal(Left =< Right, Outcome) :-
    values(Left, Right, X, Y),
    ( X =< Y -> Outcome = true ; Outcome = false ).
safe_goal(Left >= Right, Outcome) :-
    values(Left, Right, X, Y),
    ( X >= Y -> Outcome = true ; Outcome = false ).
safe_goal(Left =:= Right, Outcome) :-
    values(Left, Right, X, Y),
    ( X =:= Y -> Outcome = true ; Outcome = false ).
safe_goal(Left =\= Right, Outcome) :-
    values(Left, Right, X, Y),
    ( X =\= Y -> Outcome = true ; Outcome = false ).

values(Left, Right, X, Y) :-
    value(Left, X),
    value(Right, Y).

value(Expression, Value) :-
    (   number(Expression)
    ->  Value = Expression
    ;   compound(Expression),
        operation(Expression, Value)
    ).

operation(Left + Right, Value) :-
    integers(Left, Right, X, Y),
    Value is X + Y.
operation(Left - Right, Value) :-
    integers(Left, Right, X, Y),
    Value is X - Y.
operation(Left * Right, Value) :-
    integers(Left, Right, X, Y),
    Value is X * Y.
operation(Left // Right, Value) :-
    integers(Left, Right, X, Y),
    Y =\= 0,
    Value is X // Y.
operation(Left mod Right, Value) :-
    integers(Left, Right, X, Y),
    Y =\= 0,
    Value is X mod Y.
operation(abs(Argument), Value) :-
    value(Argument, X),
    Value is abs(X).

integers(Left, Right, X, Y) :-
    values(Left, Right, X, Y),
    integer(X),
    integer(Y).

%! run_goal(+Goal, +Rule) is semidet.
%  Runs Module:Plain once, on behalf of the rule with that name.
run_goal(Module:Goal, Rule) :-
    (   nonvar(Goal),
        safe_goal(Goal, Outcome)
    ->  Outcome == true
    ;   catch(Module:Goal, Ball, blame(Rule, Ball))
    ->  true
    ).

blame(Rule, Ball) :-
    rule_error(Rule, Ball, Named),
    throw(Named).

%! rule_error(+Rule, +Ball, -Named) is det.
%  Named is Ball with rule(Rule) for its culprit. Only error/2 terms are changed.
rule_error(Rule, Ball, Named) :-
    (   Ball = error(Formal, Context)
    ->  detail(Context, Detail),
        Named = error(Formal, context(rule(Rule), Detail))
    ;   Named = Ball
    ).

detail(Context, Detail) :-
    (   nonvar(Context),
        Context = context(Culprit, Message)
    ->  (   nonvar(Message)
        ->  Detail = Message
        ;   ground(Culprit)
        ->  format(atom(Detail), 'in ~q', [Culprit])
        ;   true
        )
    ;   true
    ).
