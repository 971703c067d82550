% Runs every test/1 clause of the loaded file, and prints those that do not succeed.

run_all_tests :-
    findall(Name, '$clause'(test(Name), _), Names),
    Names \== [],
    names_are_distinct(Names),
    findall(Name, (member(Name, Names), \+ test_passes(Name)), Failed),
    Failed == [].

% A test is called by its name, so another clause that matches the name would hide its failure.
names_are_distinct([]).
names_are_distinct([Name|Names]) :-
    (   memberchk(Name, Names)
    ->  format(user_error, "more than one test is named ~q~n", [Name]),
        fail
    ;   names_are_distinct(Names)
    ).

test_passes(Name) :-
    (   catch(test(Name), Ball, true)
    ->  (   var(Ball)
        ->  true
        ;   format(user_error, "test ~q raises ~q~n", [Name, Ball]),
            fail
        )
    ;   format(user_error, "test ~q fails~n", [Name]),
        fail
    ).
