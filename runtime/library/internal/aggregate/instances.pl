% Makes one instance of a goal for each solution of a generator, for foreach/2 and foreach//3.
%
% The parts of the goal that have none of the generator's variables are shared and not copied. A
% goal can so bind its own variables, and assign to a term such as a hash table.

:- module(aggregate_instances, [instances/3]).

%! instances(+Generator, +Term, -Instances) is det.
%  Instances has Term as each solution of the qualified goal Generator binds it.
instances(Generator, Term, Instances) :-
    term_variables(Generator, Own),
    pattern(Term, Own, Pattern, 256, _, Parts, []),
    pairs_keys_values(Parts, Holes, Shared),
    findall(Holes-Pattern, Generator, Copies),
    fill(Copies, Shared, Instances).

fill([], _, []).
fill([Shared-Instance|Copies], Shared, [Instance|Instances]) :-
    fill(Copies, Shared, Instances).

% Pattern is Term with a hole for each part to share, and Parts has the pairs Hole-Part. Only Budget
% terms are taken apart, since Term may be huge or cyclic. The rest share just their variables.
pattern(Term, Own, Term, Budget, Budget, Parts, Parts) :-
    (   var(Term)
    ->  member(Variable, Own),
        Variable == Term
    ;   atomic(Term)
    ),
    !.
pattern(Term, Own, Pattern, Budget0, Budget, Parts, Tail) :-
    term_variables(Term, Variables),
    term_variables(Own-Variables, Both),
    append(Own, Others, Both),
    (   same_length(Variables, Others)
    ->  Parts = [Pattern-Term|Tail],
        Budget = Budget0
    ;   Budget0 > 0
    ->  Term =.. [Name|Arguments],
        Budget1 is Budget0 - 1,
        patterns(Arguments, Own, Patterns, Budget1, Budget, Parts, Tail),
        Pattern =.. [Name|Patterns]
    ;   Pattern = Term,
        Parts = [Others-Others|Tail],
        Budget = Budget0
    ).

patterns([], _, [], Budget, Budget, Parts, Parts).
patterns([Term|Terms], Own, [Pattern|Patterns], Budget0, Budget, Parts, Tail) :-
    pattern(Term, Own, Pattern, Budget0, Budget1, Parts, Later),
    patterns(Terms, Own, Patterns, Budget1, Budget, Later, Tail).
