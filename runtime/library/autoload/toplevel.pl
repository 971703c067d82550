% What the toplevel runs for a query, and the four-port tracer.
%
% While tracing is on, the procedure table leads every call of a user's predicate to '$trace'/1,
% which interprets its clauses and shows the ports. It does so too on the way to a spy point, but then
% the tracer is `leaping`, and shows nothing.

:- module(toplevel, [trace/0, notrace/0, notrace/1, tracing/0, '$trace'/1, '$query'/5]).

:- use_module(library(control/bodies)).

:- meta_predicate notrace(0).

% library(debugger) sets spy_point(Module:Head), heeds_spy_points and port_is_not(Quality, Port).
:- dynamic leaping/0, spy_point/1, heeds_spy_points/0, port_is_not/2.

%! trace is det.
%  Shows the Call, Exit, Redo and Fail ports of every goal from now on.
trace :-
    retractall(leaping),
    '$tracing'(_, true).

%! notrace is det.
%  Stops tracing, until a spy point is reached.
notrace :-
    retractall(leaping),
    (   heeds_spy_points,
        spy_point(_)
    ->  assertz(leaping),
        '$tracing'(_, true)
    ;   '$tracing'(_, false)
    ).

%! notrace(:Goal) is semidet.
%  Calls Goal once, and does not trace it.
notrace(Goal) :-
    '$tracing'(Old, false),
    call_cleanup(once(Goal), '$tracing'(_, Old)).

%! tracing is semidet.
%  Tracing is on.
tracing :-
    '$tracing'(true, _),
    \+ leaping.

% Values are those of Variables without their attributes, which Residue stands for.
'$query'(Goal, Variables, Values, Residue, Unbound) :-
    (   nonvar(Goal),
        Goal = (First, Rest),
        First == trace
    ->  setup_call_cleanup(trace, '$trace'(user:Rest), notrace)
    ;   tracing
    ->  '$trace'(user:Goal)
    ;   call(user:Goal)
    ),
    copy_term(Variables, Values, Qualified),
    as_user_writes(Qualified, Constraints),
    (   '$delays'([], [])
    ->  Residue = Constraints
    ;   append(Constraints, [undefined], Residue)
    ),
    term_variables(Values-Residue, Unbound).

% A goal needs no module before it if that is where the user has it from.
as_user_writes([], []).
as_user_writes([Goal|Goals], [Shown|Rest]) :-
    (   Goal = Module:Plain,
        predicate_property(user:Plain, imported_from(Module))
    ->  Shown = Plain
    ;   Shown = Goal
    ),
    as_user_writes(Goals, Rest).

'$trace'(Module:Goal) :-
    current_depth(Depth),
    traced_call(Goal, Module, Depth).

current_depth(Depth) :-
    (   nb_current('$trace_depth', Depth)
    ->  true
    ;   Depth = 1
    ).

% Runs Goal as call/1 would, and shows the ports of the goals in it.
traced_call(Goal, Module, Depth) :-
    (   callable(Goal)
    ->  checked_body(Goal, Body),
        solve(Body, toplevel:step(Module, Depth))
    ;   call(Goal)
    ).

% Runs one goal of a body. What only passes on another goal gets no box of its own.
step(Module, Depth, Goal) :-
    (   Goal = (\+ Negated)
    ->  \+ traced_call(Negated, Module, Depth)
    ;   Goal = call(Called)
    ->  traced_call(Called, Module, Depth)
    ;   Goal = Named:Inner,
        atom(Named)
    ->  traced_call(Inner, Named, Depth)
    ;   ( '$tracing'(false, _) ; is_switch(Goal) )
    ->  call(Module:Goal)
    ;   leaping,
        \+ ( '$traced_call'(Module:Goal, Home, Head), spy_point(Home:Head) )
    ->  inside(creep, Goal, Module, Depth)
    ;   trace,
        box(Goal, Module, Depth)
    ).

is_switch(trace).
is_switch(notrace).
is_switch(nodebug).

box(Goal, Module, Depth) :-
    port('Call', Goal, Depth, Action),
    (   Action \== fail,
        call_cleanup(inside(Action, Goal, Module, Depth), Ended = true),
        (   Ended == true
        ->  !,
            port('Exit', Goal, Depth, _)
        ;   (   port('Exit', Goal, Depth, _)
            ;   port('Redo', Goal, Depth, _),
                fail
            )
        )
    ;   port('Fail', Goal, Depth, _),
        fail
    ).

inside(skip, Goal, Module, _) :-
    call_cleanup(quietly(Module:Goal), trace).
inside(creep, Goal, Module, Depth) :-
    Deeper is Depth + 1,
    (   '$traced_call'(Module:Goal, Home, Head)
    ->  '$run_clause'(Home:Head, Body),
        checked_body(Body, Checked),
        Runner = toplevel:step(Home, Deeper),
        until_cut(Checked, Runner, Ending),
        (   Ending = cut(Rest)
        ->  !,
            solve(Rest, Runner)
        ;   true
        )
    ;   current_depth(Outer),
        b_setval('$trace_depth', Deeper),
        call(Module:Goal),
        b_setval('$trace_depth', Outer)
    ).

quietly(Goal) :-
    '$tracing'(_, false),
    call(Goal),
    (   trace
    ;   '$tracing'(_, false),
        fail
    ).

port(Port, Goal, Depth, Action) :-
    (   tracing,
        \+ port_is_not(visible, Port)
    ->  Options = [quoted(true), portray(true), max_depth(10), spacing(next_argument)],
        format(user_error, "   ~w: (~d) ", [Port, Depth]),
        % The program's portray/1 must not be traced in turn.
        notrace(write_term(user_error, Goal, Options)),
        ask(Port, Action)
    ;   Action = creep
    ).

% Only a toplevel on a terminal defines '$trace_key'/1. Without it, the trace runs straight on.
ask(Port, Action) :-
    (   current_predicate(system:'$trace_key'/1),
        \+ port_is_not(leashed, Port)
    ->  write(user_error, ' ? '),
        system:'$trace_key'(Key),
        (   key(Key, Word)
        ->  format(user_error, "~w~n", [Word]),
            obey(Word, Action)
        ;   format(user_error, "~n   Enter: creep, s: skip, f: fail, l: stop tracing, a: abort", []),
            ask(Port, Action)
        )
    ;   nl(user_error),
        Action = creep
    ).

key(' ', creep).
key(c, creep).
key(s, skip).
key(f, fail).
key(l, leap).
key(n, leap).
key(a, abort).

obey(creep, creep).
obey(skip, skip).
obey(fail, fail).
obey(leap, creep) :-
    notrace.
obey(abort, _) :-
    abort.
