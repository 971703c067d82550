% What the tests that are written in Prolog ask of a goal.

raises(Goal, Formal) :-
    catch((Goal, fail), error(Raised, _), true),
    subsumes_term(Formal, Raised).

% Only the first answer counts, since the last of several leaves no choice point either.
deterministic(Goal) :-
    call_cleanup(Goal, Done = true),
    (   Done == true
    ->  true
    ;   !,
        fail
    ).
