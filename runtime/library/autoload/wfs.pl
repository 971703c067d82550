% Tells why an answer is undefined under the well-founded semantics.

:- module(wfs, [call_delays/2, call_residual_program/2]).

:- meta_predicate call_delays(0, -), call_residual_program(0, -).

%! call_delays(:Goal, -Condition) is nondet.
%  Calls Goal. Condition is `true` for a true answer, and else the undefined goals that it rests on.
call_delays(Module:Goal, Condition) :-
    delays_of(Module:Goal, Delays),
    conjunction(Delays, Module, Condition).

delays_of(Goal, Delays) :-
    '$delays'(Outer, []),
    call(Goal),
    '$delays'(Delays, []),
    append(Delays, Outer, All),
    '$delays'(_, All).

conjunction([], _, true).
conjunction([Literal|Literals], Module, Conjunction) :-
    literal_goal(Literal, Module, Goal),
    (   Literals == []
    ->  Conjunction = Goal
    ;   Conjunction = (Goal, Rest),
        conjunction(Literals, Module, Rest)
    ).

% What a table that has been abolished once said can no longer be told.
literal_goal(Literal, Module, Goal) :-
    (   '$literal'(Literal, Home:Plain, _)
    ->  (   ( Home == Module ; Home:Plain == tabling:undefined )
        ->  Named = Plain
        ;   Named = Home:Plain
        ),
        ( Literal = _-[] -> Goal = tnot(Named) ; Goal = Named )
    ;   Goal = undefined
    ).

%! call_residual_program(:Goal, -Clauses) is nondet.
%  Calls Goal. Clauses is [] for a true answer, and else the undefined part of the program behind it.
call_residual_program(Module:Goal, Clauses) :-
    delays_of(Module:Goal, Delays),
    empty_assoc(Seen),
    residual(Delays, Module, Seen, Clauses).

residual([], _, _, []).
residual([Literal|Literals], Module, Seen, Clauses) :-
    (   \+ get_assoc(Literal, Seen, _),
        '$literal'(Literal, Goal, Conditions),
        Goal \== tabling:undefined
    ->  put_assoc(Literal, Seen, seen, Known),
        (   Literal = _-[]
        ->  Clauses = Rest
        ;   literal_goal(Literal, Module, Head),
            foldl(residual_clause(Head, Module), Conditions, Clauses, Rest)
        ),
        append(Conditions, Used),
        append(Used, Literals, Pending),
        residual(Pending, Module, Known, Rest)
    ;   residual(Literals, Module, Seen, Clauses)
    ).

residual_clause(Head, Module, Condition, [(Head :- Body)|Clauses], Clauses) :-
    conjunction(Condition, Module, Body).
