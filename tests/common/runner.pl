% Runs every test/1 clause of the loaded file, and prints those that do not succeed.

run_all_tests :-
    findall(Name, '$clause'(test(Name), _), Names),
    Names \== [],
    findall(Name, (member(Name, Names), \+ test_passes(Name)), Failed),
    Failed == [].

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
