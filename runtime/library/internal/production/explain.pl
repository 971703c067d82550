% Prints the balanced matcher's plan for a rule.

:- module(production_explain, [print_plan/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).

%! print_plan(+Source, +Plan) is det.
%  Shows each group with its conditions, the two estimates and the choice.
print_plan(source(Name, Priority, _, Conditions0, _), Plan) :-
    Plan = plan(_, _, verdicts(Groups, _)),
    copy_term(Conditions0, Conditions),
    numbervars(Conditions, 0, _),
    format('rule ~q, priority ~d; estimates in cycles per change~n', [Name, Priority]),
    (   Groups == []
    ->  format('no groups: the rule has no frame condition~n')
    ;   foldl(print_group(Conditions, Plan), Groups, 1, _)
    ),
    forall(nth1(Position, Conditions, {Test}), format('test ~d: ~q~n', [Position, Test])).

print_group(Conditions, Plan, group(Group, Keep, Again), Number, Next) :-
    Next is Number + 1,
    Plan = plan(Kept, _, _),
    format('group ~d: ', [Number]),
    (   Keep == single
    ->  Group = [Position],
        print_option(Position, Plan),
        print_condition(Conditions, Position)
    ;   (   memberchk(Group, Kept)
        ->  print_choice(Keep, Again, 'keep the joins')
        ;   print_choice(Keep, Again, 'join again')
        ),
        forall(member(Position, Group),
               ( print_condition(Conditions, Position),
                 format('       '),
                 print_option(Position, Plan)
               ))
    ).

print_condition(Conditions, Position) :-
    nth1(Position, Conditions, Condition),
    format('~t~d~5|  ~q~n', [Position, Condition]).

print_option(Position, plan(_, Direct, verdicts(_, Options))) :-
    memberchk(option(Position, Keep, Again), Options),
    (   memberchk(Position, Direct)
    ->  print_choice(Keep, Again, 'match again')
    ;   print_choice(Keep, Again, 'keep the frames')
    ).

print_choice(Keep, Again, Choice) :-
    (   Again == impossible
    ->  format('keeping ~1f, no index to match again by: ~w~n', [Keep, Choice])
    ;   format('keeping ~1f, matching again ~1f: ~w~n', [Keep, Again, Choice])
    ).
