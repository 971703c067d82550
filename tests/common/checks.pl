% What the tests that are written in Prolog ask of a goal.

raises(Goal, Formal) :-
    catch((Goal, fail), error(Raised, _), true),
    subsumes_term(Formal, Raised).

deterministic(Goal) :-
    call_cleanup(Goal, Done = true),
    Done == true.
