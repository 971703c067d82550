% Limits the depth of recursion. Compiled code keeps no count of it, so the clauses are interpreted.
%
% A search is limit(Limit, Deepest). A predicate of the system or of a library counts as one level,
% and the goals that it is given lie one level below it.

:- module(depth_limit, [call_with_depth_limit/3]).

:- use_module(library(control/bodies)).

:- meta_predicate call_with_depth_limit(0, +, -).

%! call_with_depth_limit(:Goal, +Limit, -Result) is nondet.
%  Calls Goal, in which a call deeper than Limit fails. Result is the deepest level that was reached.
%  If some call was too deep, there is a last answer with `depth_limit_exceeded`.
call_with_depth_limit(Qualified, Limit, Result) :-
    must_be(nonneg, Limit),
    strip_module(Qualified, Module, Goal),
    must_be(callable, Goal),
    Search = limit(Limit, _),
    nb_setarg(2, Search, 1),
    (   is_control_goal(Goal)
    ->  Depth = 2
    ;   Depth = 1
    ),
    (   call_cleanup(called(at(Search, Module, Depth), Goal), Ended = true),
        arg(2, Search, Deepest),
        (   Ended == true
        ->  !
        ;   true
        ;   nb_setarg(2, Search, 1),
            fail
        ),
        Result = Deepest
    ;   arg(2, Search, Deepest),
        Deepest > Limit,
        Result = depth_limit_exceeded
    ).

called(Place, Goal) :-
    must_be(callable, Goal),
    checked_body(Goal, Body),
    solve(Body, depth_limit:step(Place)).

called(Place, Closure, A) :- extended(Place, Closure, [A]).
called(Place, Closure, A, B) :- extended(Place, Closure, [A, B]).
called(Place, Closure, A, B, C) :- extended(Place, Closure, [A, B, C]).

extended(Place, Closure, Added) :-
    must_be(callable, Closure),
    extend_goal(Closure, Added, Goal),
    called(Place, Goal).

step(Place, Goal) :-
    Place = at(Search, Module, Depth),
    (   Goal = (\+ Negated)
    ->  \+ called(Place, Negated)
    ;   Goal =.. [call, Closure|Added]
    ->  extended(Place, Closure, Added)
    ;   Goal = Named:Inner,
        atom(Named)
    ->  called(at(Search, Named, Depth), Inner)
    ;   is_instruction(Goal)
    ->  call(Goal)
    ;   reach(Search, Depth),
        Deeper is Depth + 1,
        inside(Goal, at(Search, Module, Deeper))
    ).

% SWI-Prolog makes no call for these.
is_instruction(fail).
is_instruction(_ = _).
is_instruction(_ == _).
is_instruction(_ \== _).
is_instruction(var(_)).
is_instruction(nonvar(_)).

reach(Search, Depth) :-
    Search = limit(Limit, Deepest),
    (   Depth > Deepest
    ->  nb_setarg(2, Search, Depth)
    ;   true
    ),
    Depth =< Limit.

inside(Goal, Place) :-
    Place = at(Search, Module, Depth),
    (   '$traced_call'(Module:Goal, Home, Head)
    ->  '$run_clause'(Home:Head, Body),
        checked_body(Body, Checked),
        Runner = depth_limit:step(at(Search, Home, Depth)),
        until_cut(Checked, Runner, Ending),
        (   Ending = cut(Rest)
        ->  !,
            solve(Rest, Runner)
        ;   true
        )
    ;   predicate_property(Module:Goal, meta_predicate(Template))
    ->  Goal =.. [Name|Arguments],
        Template =.. [_|Kinds],
        maplist(limited_argument(Place), Kinds, Arguments, Limited),
        Called =.. [Name|Limited],
        call(Module:Called)
    ;   call(Module:Goal)
    ).

limited_argument(Place, Kind, Argument, Limited) :-
    (   Kind == (^),
        subsumes_term(_^_, Argument)
    ->  Argument = Variables^Inner,
        Limited = Variables^Rest,
        limited_argument(Place, Kind, Inner, Rest)
    ;   ( Kind == (^) ; integer(Kind), Kind =< 3 )
    ->  Limited = depth_limit:called(Place, Argument)
    ;   Limited = Argument
    ).
