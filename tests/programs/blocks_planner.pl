% A planner: breadth-first search over STRIPS actions, with states as ordered sets.

main :-
    solve([on(c, a), on(a, floor), on(b, floor), clear(c), clear(b)], [on(a, b), on(b, c)]),
    solve([on(a, b), on(b, c), on(c, floor), clear(a)], [on(c, b), on(b, a)]),
    solve([on(a, floor), on(b, floor), clear(a), clear(b)], [on(a, b), on(b, a)]).

solve(Facts, Wanted) :-
    list_to_ord_set(Facts, Start),
    list_to_ord_set(Wanted, Goal),
    format("Goal: ~w~n", [Goal]),
    (   search([Start-[]], [Start], Goal, Plan, Seen)
    ->  forall(nth1(Step, Plan, Action), format("~t~d~4|. ~w~n", [Step, Action])),
        format("  ~d states seen~n", [Seen])
    ;   writeln('  no plan')
    ).

search([State-Path|Queue], Visited, Goal, Plan, Seen) :-
    (   ord_subset(Goal, State)
    ->  reverse(Path, Plan),
        length(Visited, Seen)
    ;   findall(Next-[Action|Path],
                ( successor(State, Action, Next), \+ ord_memberchk(Next, Visited) ),
                Children),
        pairs_keys(Children, States),
        sort(States, New),
        ord_union(Visited, New, Visited1),
        append(Queue, Children, Queue1),
        search(Queue1, Visited1, Goal, Plan, Seen)
    ).

successor(State, Action, Next) :-
    action(Action, Needs, Test, Adds, Deletes),
    maplist(holds_in(State), Needs),
    call(Test),
    sort(Adds, Added),
    sort(Deletes, Deleted),
    ord_subtract(State, Deleted, Kept),
    ord_union(Kept, Added, Next).

holds_in(State, Fact) :-
    member(Fact, State).

action(unstack(X, Y), [clear(X), on(X, Y)], Y \== floor, [on(X, floor), clear(Y)], [on(X, Y)]).
action(stack(X, Y), [clear(X), on(X, floor), clear(Y)], X \== Y,
       [on(X, Y)], [on(X, floor), clear(Y)]).
