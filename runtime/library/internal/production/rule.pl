% Checks a rule and turns it into the form that the matchers arrange.
%
% The result is rule(Name, Rank, Parts, Firing). Parts are the conditions in order, each a
% part(Position, Role, Variables, Body):
%
%   match    kept(frame(Stamp, Pattern, Steps))   with the tests that concern it alone
%   absent   kept(frame(_, Pattern, []))
%   test     step(test(Goal))
%   bind     step(bind(Rule, Goal, Results, Outputs))   a test that feeds later conditions
%
% Variables is an ordered set of v(Number, Value, Hash): those shared with other parts.
% Firing is firing(Name, Stamps, Checks, Actions, Halts), where Checks go through the
% conditions once more, in the order written, to bind the variables of the actions.

:- module(production_rule,
          [ compile_rule/3,
            shared_variables/3,
            ground_copy/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(production/slots)).
:- use_module(library(production/check)).

%! compile_rule(+Source, +Number, -Rule) is det.
%  Source is source(Name, Priority, Module, Conditions, Actions).
compile_rule(Source, Number, rule(Name, rank(Number, Priority, Specificity), Parts, Firing)) :-
    Source = source(Name, Priority, Module, _, _),
    check_rule(Source, Conditions, Actions),
    term_variables(Conditions-Actions, Variables),
    foldl(number_variable, Variables, Table, 1, _),
    Scope = scope(Number-Name, Module, Table),
    parts(Conditions, Scope, [], Loose, Checks),
    foldl(attach, Loose, [], Reversed),
    reverse(Reversed, Attached),
    keep_shared(Attached, [], Parts),
    specificity(Conditions, Specificity),
    foldl(stamp, Parts, Stamps, []),
    exclude(==(halt), Actions, Effects),
    maplist(action(Scope), Effects, Compiled),
    (   Effects == Actions
    ->  Halts = false
    ;   Halts = true
    ),
    Firing = firing(Name, Stamps, Checks, Compiled, Halts).

number_variable(Variable, v(Number, Variable, _), Number, Next) :-
    Next is Number + 1.

variable_set(Term, scope(_, _, Table), Set) :-
    term_variables(Term, Variables),
    maplist(table_entry(Table), Variables, Entries),
    sort(Entries, Set).

table_entry([Entry|Entries], Variable, Found) :-
    (   arg(2, Entry, Other),
        Other == Variable
    ->  Found = Entry
    ;   table_entry(Entries, Variable, Found)
    ).

parts([], _, _, [], []).
parts([Position-Condition|Later], Scope, Bound0, [Part|Parts], [Check|Checks]) :-
    Part = part(Position, Role, Variables, _),
    part(Condition, Later, Scope, Bound0, Part, Check),
    (   Role == absent
    ->  Bound = Bound0
    ;   ord_union(Bound0, Variables, Bound)
    ),
    parts(Later, Scope, Bound, Parts, Checks).

part(match(Pattern), _, Scope, _, part(_, match, Variables, Body), slots(Stamp, Pattern)) :-
    variable_values(Pattern, Scope, Variables),
    Body = kept(frame(Stamp, Pattern, [])).
part(absent(Pattern), _, Scope, _, part(Position, absent, Variables, Body), absent(Position)) :-
    variable_values(Pattern, Scope, Variables),
    Body = kept(frame(_, Pattern, [])).
part(test(Goal, Gives), Later, Scope, Bound, part(_, Role, Variables, step(Step)), Check) :-
    Scope = scope(Rule, Module, _),
    Rule = _-Name,
    Check = goal(Module:Goal, Name),
    variable_set(Goal, Scope, Mentioned),
    ord_intersection(Mentioned, Bound, Inputs),
    variable_set(Gives, Scope, Given),
    variable_set(Later, Scope, Wanted),
    ord_intersection(Given, Wanted, Feeds),
    maplist(arg(2), Feeds, Outputs),
    % A matcher may know an output before it runs the test, which must not see it.
    copy_term(Inputs-Goal-Outputs, Inputs-Copy-Results),
    ord_union(Inputs, Feeds, Variables),
    (   Outputs == []
    ->  Role = test,
        Step = test(Module:Copy)
    ;   Role = bind,
        Step = bind(Rule, Module:Copy, Results, Outputs)
    ).

variable_values(Pattern, Scope, Variables) :-
    maplist(arg(2), Pattern, Values),
    variable_set(Values, Scope, Variables),
    maplist(link_hash(Scope), Pattern).

link_hash(scope(_, _, Table), slot(_, Value, Hash)) :-
    (   var(Value)
    ->  table_entry(Table, Value, v(_, _, Hash))
    ;   ground(Value)
    ->  value_hash(Value, Hash, _)
    ;   true
    ).

% Moves a test into an earlier frame condition that has all it needs. A test that binds
% moves only if no other earlier condition could be guarding its inputs.
attach(Part, Earlier, Parts) :-
    (   Part = part(_, Role, Needs, step(Step)),
        append(Between, [part(Position, match, Has, kept(Frame0))|Before], Earlier),
        (   Role == test
        ->  ord_subset(Needs, Has)
        ;   append(Between, Before, Others),
            shared_variables([part(_, _, Has, _), Part], Others, [])
        )
    ->  Frame0 = frame(Stamp, Pattern, Steps0),
        append(Steps0, [Step], Steps),
        ord_union(Has, Needs, Variables),
        Host = part(Position, match, Variables, kept(frame(Stamp, Pattern, Steps))),
        append(Between, [Host|Before], Parts)
    ;   Parts = [Part|Earlier]
    ).

keep_shared([], _, []).
keep_shared([Part|Later], Earlier, [part(Position, Role, Shared, Body)|Parts]) :-
    Part = part(Position, Role, _, Body),
    append(Earlier, Later, Others),
    shared_variables([Part], Others, Shared),
    keep_shared(Later, [Part|Earlier], Parts).

%! shared_variables(+Parts, +Others, -Variables) is det.
%  Variables occur both in Parts and in Others.
shared_variables(Parts, Others, Variables) :-
    foldl(add_variables, Parts, [], Inside),
    foldl(add_variables, Others, [], Outside),
    ord_intersection(Inside, Outside, Variables).

add_variables(part(_, _, Variables, _), Set0, Set) :-
    ord_union(Set0, Variables, Set).

stamp(Part, Stamps, Tail) :-
    (   Part = part(_, match, _, kept(frame(Stamp, _, _)))
    ->  Stamps = [Stamp|Tail]
    ;   Stamps = Tail
    ).

% As in OPS5, everything counts as a test but the first occurrence of a variable.
specificity(Conditions, Specificity) :-
    foldl(count_tests, Conditions, 0-[], Specificity-_).

count_tests(_-test(Goal, _), Count0-Seen, Count-[Goal|Seen]) :-
    !,
    Count is Count0 + 1.
count_tests(_-Condition, State0, State) :-
    arg(1, Condition, Pattern),
    foldl(count_slot, Pattern, State0, State).

count_slot(slot(_, Value, _), Count0-Seen, Count-[Value|Seen]) :-
    (   var(Value),
        term_variables(Seen, Variables),
        \+ ( member(Variable, Variables), Variable == Value )
    ->  Count = Count0
    ;   Count is Count0 + 1
    ).

action(Scope, Action, Compiled) :-
    (   Action = goal(Goal)
    ->  Scope = scope(_, Module, _),
        Compiled = goal(Module:Goal)
    ;   Action =.. [_, Subject|Rest],
        (   Rest = [slots(Slots)]
        ->  maplist(link_hash(Scope), [Subject|Slots])
        ;   link_hash(Scope, Subject)
        ),
        Compiled = Action
    ).

%! ground_copy(+Term, -Key) is det.
%  Key is ground, and the same for all variants of Term.
ground_copy(Term, Key) :-
    copy_term(Term, Key),
    term_variables(Key, Variables),
    foldl(mark_variable, Variables, 1, _).

mark_variable('$production_variable'(Number), Number, Next) :-
    Next is Number + 1.
