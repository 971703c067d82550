% The interpreter of control constructs, ported to the AIP for the resident pass.
%
% The procedure table leads a called construct here, with its name and its module after its parts.

:- module(resident, ['$resident'/3, '$resident'/4]).

:- use_module(library(control/bodies)).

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
    checked_body(Goal, Body),
    solve(Body, Module).

construct(',', A, B, (A, B)).
construct(;, A, B, (A ; B)).
construct(->, A, B, (A -> B)).
construct(*->, A, B, (A *-> B)).
