% Turns pregoals into the goal relation by selecting one literal of each (§3.4).
%
% A literal's cost puts it in a tier, and within the tier estimates the logarithm of its number
% of answers, in eighths of a bit. Among the literals within one bit of its cheapest, a goal takes
% the one that most goals can take, so that one join serves them all.

:- module(ddb_selection, [goal_relation/3]).

:- use_module(library(ddb/builtins)).

%! goal_relation(+Pregoals, +Plan, -Goals) is det.
%  Goals has Key-goal(Literal, Others, Answer) for each pregoal(Literals, Answer). Key is the
%  predicate's number, negated for a negation. A table's new answer passes through under key 0.
goal_relation(Pregoals, Plan, Goals) :-
    all_choices(Pregoals, Plan, Choices, Undecided),
    (   var(Undecided)
    ->  Votes = none
    ;   count_votes(Choices, Votes)
    ),
    choose_all(Pregoals, Choices, Votes, Goals).

all_choices([], _, [], _).
all_choices([Pregoal|Pregoals], Plan, [Choices|Others], Undecided) :-
    (   Pregoal = pregoal(Literals, _)
    ->  choices(Literals, Plan, Choices),
        (   Choices = [_]
        ->  true
        ;   Undecided = true
        )
    ;   Choices = []
    ),
    all_choices(Pregoals, Plan, Others, Undecided).

% Choices has choice(Cost, Position, Key) for each literal that is nearly the cheapest.
choices(Literals, Plan, Choices) :-
    (   Literals = [call(Id, _)]
    ->  Choices = [choice(0, 1, Id)]
    ;   costs(Literals, Plan, 1, All, 1000000, Least),
        All \== []
    ->  Limit is Least + 8,
        within(All, Limit, Choices)
    ;   first_in_written_order(Literals, 1, Choice)
    ->  Choices = [Choice]
    ;   cannot_run(Literals)
    ).

costs([], _, _, [], Least, Least).
costs([Literal|Literals], Plan, Position, Choices, Least0, Least) :-
    (   cost(Literal, Plan, Key, Cost)
    ->  Choices = [choice(Cost, Position, Key)|Later],
        Least1 is min(Least0, Cost)
    ;   Choices = Later,
        Least1 = Least0
    ),
    Next is Position + 1,
    costs(Literals, Plan, Next, Later, Least1, Least).

cost(call(Id, Term), Plan, Id, Cost) :-
    arg(Id, Plan, predicate(Kind, any, Bits, _, _, _)),
    functor(Term, _, Arity),
    unbound_arguments(Arity, Term, 0, Unbound),
    (   Unbound =:= 0
    ->  tier(test, Kind, Cost)
    ;   (   Unbound < Arity
        ->  tier(lookup, Kind, Tier)
        ;   tier(scan, Kind, Tier)
        ),
        Cost is Tier + 8 * Bits * Unbound // Arity
    ).
cost(not(Id, Shared, _), Plan, Key, Cost) :-
    arg(Id, Plan, predicate(Kind, any, _, _, _, _)),
    known(Shared),
    Key is -Id,
    tier(test, Kind, Cost).

% Recursion goes after the other literals of its class: it is then called with more bound, and
% more often as the last literal, which needs no table.
tier(test, Kind, Tier) :- ( Kind == recursive -> Tier = 1000 ; Tier = 0 ).
tier(lookup, Kind, Tier) :- ( Kind == recursive -> Tier = 3000 ; Tier = 2000 ).
tier(scan, Kind, Tier) :- ( Kind == recursive -> Tier = 5000 ; Tier = 4000 ).

unbound_arguments(Position, Term, Count0, Count) :-
    (   Position =:= 0
    ->  Count = Count0
    ;   arg(Position, Term, Argument),
        (   var(Argument)
        ->  Count1 is Count0 + 1
        ;   Count1 = Count0
        ),
        Previous is Position - 1,
        unbound_arguments(Previous, Term, Count1, Count)
    ).

within([], _, []).
within([Choice|Choices], Limit, Near) :-
    Choice = choice(Cost, _, _),
    (   Cost =< Limit
    ->  Near = [Choice|Near1]
    ;   Near = Near1
    ),
    within(Choices, Limit, Near1).

% What is left may not end if it is reordered, so it runs from left to right as in Prolog.
first_in_written_order([Literal|Literals], Position, Choice) :-
    (   Literal = raised(Error)
    ->  throw(Error)
    ;   Literal = call(Id, _)
    ->  Choice = choice(0, Position, Id)
    ;   Literal = not(Id, Shared, _),
        known(Shared)
    ->  Key is -Id,
        Choice = choice(0, Position, Key)
    ;   Next is Position + 1,
        first_in_written_order(Literals, Next, Choice)
    ).

cannot_run([Literal|_]) :-
    waiting_goal(Literal, Goal),
    numbervars(Goal, 0, _),
    format(atom(Words), '~W can never run: no literal binds its variables',
           [Goal, [quoted(true), numbervars(true), max_depth(12)]]),
    throw(error(instantiation_error, context(ddb_query/4, Words))).

waiting_goal(builtin(Goal), Goal).
waiting_goal(unless(_, Goal), \+ Goal).
waiting_goal(not(_, _, Goal), \+ Goal).

count_votes(AllChoices, Votes) :-
    findall(Key, ( member(Choices, AllChoices), member(choice(_, _, Key), Choices) ), Keys),
    msort(Keys, Sorted),
    clumped(Sorted, Counts),
    ord_list_to_assoc(Counts, Votes).

choose_all([], [], _, []).
choose_all([Pregoal|Pregoals], [Choices|Others], Votes, [Goal|Goals]) :-
    (   Choices = [First|Rivals]
    ->  most_shared(Rivals, First, Votes, choice(_, Position, Key)),
        Pregoal = pregoal(Literals, Answer),
        nth1(Position, Literals, Literal, Rest),
        Goal = Key-goal(Literal, Rest, Answer)
    ;   Goal = 0-Pregoal
    ),
    choose_all(Pregoals, Others, Votes, Goals).

most_shared([], Best, _, Best).
most_shared([Rival|Rivals], Best0, Votes, Best) :-
    Rival = choice(RivalCost, _, RivalKey),
    Best0 = choice(Cost, _, Key),
    get_assoc(RivalKey, Votes, RivalCount),
    get_assoc(Key, Votes, Count),
    (   ( RivalCount > Count ; RivalCount =:= Count, RivalCost < Cost )
    ->  most_shared(Rivals, Rival, Votes, Best)
    ;   most_shared(Rivals, Best0, Votes, Best)
    ).
