% Decides how the goals that call one recursive predicate share their work.
%
% A table for every call would take quadratic time in two common cases, which are avoided here:
%
%   - In path(X, Y) :- edge(X, Z), path(Z, Y), each node reached would get a table of its own.
%     A last call is instead reduced in place, passing its answers straight to the first table.
%   - Many tests such as path(a, b), path(a, c), ... would each search the graph. They are
%     instead joined with the one table of path(a, _).

:- module(ddb_sharing, [share_calls/3]).

:- use_module(library(ddb/builtins)).

%! share_calls(+Goals, +Predicate, -Calls) is det.
%  Calls has last(Goal) or tabled(General, Slot, Key, Goal) for each of Goals. General is the call
%  to table. If it leaves an argument open, Slot is that variable and Key the goal's own value
%  for it; otherwise both are `all`.
share_calls(Goals, predicate(_, Order, _, _, _, _), Calls) :-
    divide(Goals, Tests, Calls, TestCalls),
    (   Order == any,
        varying_argument(Tests, Position)
    ->  maplist(widened(Position), Tests, TestCalls)
    ;   maplist(tabled, Tests, TestCalls)
    ).

divide([], [], Calls, Calls).
divide([Goal|Goals], Tests, Calls, Tail) :-
    Goal = goal(call(_, Term), Others, Answer),
    (   known(Term)
    ->  Tests = [Goal|Tests1],
        Calls = Calls1
    ;   Tests = Tests1,
        Calls = [Call|Calls1],
        (   Others == [],
            cannot_grow(Answer)
        ->  Call = last(Goal)
        ;   tabled(Goal, Call)
        )
    ),
    divide(Goals, Tests1, Calls1, Tail).

% An answer that gained structure at each last call would never repeat, and so never end.
cannot_grow(answer(_, _, Term)) :-
    Term =.. [_|Arguments],
    \+ ( member(Argument, Arguments), nonvar(Argument), \+ known(Argument) ).

tabled(Goal, tabled(Term, all, all, Goal)) :-
    Goal = goal(call(_, Term), _, _).

widened(Position, Goal, tabled(General, Slot, Key, Goal)) :-
    Goal = goal(call(_, Term), _, _),
    replace_argument(Position, Term, Key, Slot, General).

replace_argument(Position, Term, Old, New, Changed) :-
    Term =.. [Name|Arguments],
    nth1(Position, Arguments, Old, Others),
    nth1(Position, NewArguments, New, Others),
    Changed =.. [Name|NewArguments].

% Leaving the argument at Position open merges the most tests: four or more to a table.
varying_argument(Tests, Position) :-
    Tests = [goal(call(_, First), _, _), _, _, _|_],
    distinct_count(Term, member(goal(call(_, Term), _, _), Tests), Count),
    functor(First, _, Arity),
    aggregate_all(min(Tables, Open),
                  ( between(1, Arity, Open),
                    distinct_count(General, widened_test(Open, Tests, General), Tables)
                  ),
                  min(Fewest, Position)),
    Count >= 4 * Fewest.

widened_test(Position, Tests, General) :-
    member(goal(call(_, Term), _, _), Tests),
    replace_argument(Position, Term, _, open, General).

distinct_count(Template, Goal, Count) :-
    findall(Template, Goal, All),
    sort(All, Distinct),
    length(Distinct, Count).
