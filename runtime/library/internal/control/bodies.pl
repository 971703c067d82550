% Interprets the control constructs of a body in Prolog, for the resident pass and the tracer.
%
% Prolog cannot cut on behalf of its caller. So until_cut/3 stops at a cut and gives back what is
% left of the body, and the caller cuts and then runs the rest.
%
% A Runner says how the goals between the constructs are run. It is a module to call them in, or a
% closure that takes the goal as one more argument.

:- module(control_bodies, [checked_body/2, solve/2, until_cut/3]).

%! checked_body(@Goal, -Body) is det.
%  Body is Goal with call/1 around each goal that is a variable now, which makes it opaque to cut.
%  Raises a type error unless every goal is callable.
checked_body(Goal, Body) :-
    (   body(Goal, Converted)
    ->  Body = Converted
    ;   throw(error(type_error(callable, Goal), _))
    ).

body(Goal, Body) :-
    (   var(Goal)
    ->  Body = call(Goal)
    ;   construct(Goal, A, B, Body, BodyA, BodyB)
    ->  body(A, BodyA),
        body(B, BodyB)
    ;   callable(Goal),
        Body = Goal
    ).

construct((A, B), A, B, (C, D), C, D).
construct((A ; B), A, B, (C ; D), C, D).
construct((A -> B), A, B, (C -> D), C, D).
construct((A *-> B), A, B, (C *-> D), C, D).

%! solve(+Body, +Runner) is nondet.
%  Runs a checked body, to which its cuts are local.
solve(Body, Runner) :-
    until_cut(Body, Runner, Ending),
    (   Ending = cut(Rest)
    ->  !,
        solve(Rest, Runner)
    ;   true
    ).

%! until_cut(+Body, +Runner, -Ending) is nondet.
%  Runs a checked body up to its first cut. Ending is cut(Rest), or `done` if it met none.
until_cut(!, _, Ending) :-
    !,
    Ending = cut(true).
until_cut(true, _, Ending) :-
    !,
    Ending = done.
until_cut((A, B), Runner, Ending) :-
    !,
    until_cut(A, Runner, First),
    (   First = cut(Rest)
    ->  Ending = cut((Rest, B))
    ;   until_cut(B, Runner, Ending)
    ).
until_cut((Condition -> Then ; Else), Runner, Ending) :-
    !,
    (   solve(Condition, Runner)
    ->  until_cut(Then, Runner, Ending)
    ;   until_cut(Else, Runner, Ending)
    ).
until_cut((Condition *-> Then ; Else), Runner, Ending) :-
    !,
    (   solve(Condition, Runner)
    *-> until_cut(Then, Runner, Ending)
    ;   until_cut(Else, Runner, Ending)
    ).
until_cut((A ; B), Runner, Ending) :-
    !,
    (   until_cut(A, Runner, Ending)
    ;   until_cut(B, Runner, Ending)
    ).
until_cut((Condition -> Then), Runner, Ending) :-
    !,
    (   solve(Condition, Runner)
    ->  until_cut(Then, Runner, Ending)
    ).
until_cut((Condition *-> Then), Runner, Ending) :-
    !,
    solve(Condition, Runner),
    until_cut(Then, Runner, Ending).
until_cut(fail, Runner, _) :-
    atom(Runner),
    !,
    fail.
until_cut(Goal, Runner, done) :-
    (   atom(Runner)
    ->  call(Runner:Goal)
    ;   call(Runner, Goal)
    ).
