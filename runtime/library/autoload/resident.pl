% The interpreter of control constructs, ported to the AIP for the resident pass.
%
% The procedure table leads a called construct here, with its name and its module after its parts.

:- module(resident, ['$resident'/3, '$resident'/4]).

'$resident'(Goal, Name, Module) :-
    (   call(Module:Goal)
    ->  after_success(Name)
    ;   Name \== once
    ).

after_success(once).
after_success(ignore).

'$resident'(Condition, Action, forall, Module) :-
    !,
    \+ ( call(Module:Condition), \+ call(Module:Action) ).
'$resident'(Left, Right, Name, Module) :-
    construct(Name, Left, Right, Goal),
    (   body(Goal, Body)
    ->  solve(Body, Module)
    ;   throw(error(type_error(callable, Goal), _))
    ).

construct(',', A, B, (A, B)).
construct(;, A, B, (A ; B)).
construct(->, A, B, (A -> B)).
construct(*->, A, B, (A *-> B)).

% Fails unless every goal is callable. One that is a variable now is opaque to cut.
body(Goal, Body) :-
    (   var(Goal)
    ->  Body = call(Goal)
    ;   construct(Name, A, B, Goal)
    ->  construct(Name, BodyA, BodyB, Body),
        body(A, BodyA),
        body(B, BodyB)
    ;   callable(Goal),
        Body = Goal
    ).

% Runs a body up to its first cut, cuts, and goes on with what is left.
solve(Body, Module) :-
    until_cut(Body, Module, Ending),
    (   Ending = cut(Rest)
    ->  !,
        solve(Rest, Module)
    ;   true
    ).

until_cut(!, _, Ending) :-
    !,
    Ending = cut(true).
until_cut(true, _, Ending) :-
    !,
    Ending = done.
until_cut((A, B), Module, Ending) :-
    !,
    until_cut(A, Module, First),
    (   First = cut(Rest)
    ->  Ending = cut((Rest, B))
    ;   until_cut(B, Module, Ending)
    ).
until_cut((Condition -> Then ; Else), Module, Ending) :-
    !,
    (   solve(Condition, Module)
    ->  until_cut(Then, Module, Ending)
    ;   until_cut(Else, Module, Ending)
    ).
until_cut((Condition *-> Then ; Else), Module, Ending) :-
    !,
    (   solve(Condition, Module)
    *-> until_cut(Then, Module, Ending)
    ;   until_cut(Else, Module, Ending)
    ).
until_cut((A ; B), Module, Ending) :-
    !,
    (   until_cut(A, Module, Ending)
    ;   until_cut(B, Module, Ending)
    ).
until_cut((Condition -> Then), Module, Ending) :-
    !,
    until_cut((Condition -> Then ; fail), Module, Ending).
until_cut((Condition *-> Then), Module, Ending) :-
    !,
    until_cut((Condition *-> Then ; fail), Module, Ending).
until_cut(fail, _, _) :-
    !,
    fail.
until_cut(Goal, Module, done) :-
    call(Module:Goal).
