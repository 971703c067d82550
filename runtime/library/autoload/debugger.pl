% What the tracer is to show and where it is to stop: spy points, visible ports and leashed ports.

:- module(debugger,
          [ spy/1, nospy/1, nospyall/0, debug/0, nodebug/0, debugging/0, leash/1, visible/1
          ]).

:- use_module(library(toplevel)).

:- meta_predicate
    spy(:),
    nospy(:).

%! spy(:Predicates) is det.
%  Starts tracing at each call of Name, Name/Arity, Name//Arity or a list of these. While there is a
%  spy point, the program is interpreted.
spy(Predicates) :-
    forall(named(Predicates, Head),
           ( retractall(toplevel:spy_point(Head)), assertz(toplevel:spy_point(Head)) )),
    debug.

%! nospy(:Predicates) is det.
%! nospyall is det.
%  Removes some spy points, or all.
nospy(Predicates) :-
    forall(named(Predicates, Head), retractall(toplevel:spy_point(Head))),
    settle.

nospyall :-
    retractall(toplevel:spy_point(_)),
    settle.

named(Qualified, Home:Head) :-
    strip_module(Qualified, Module, Spec),
    must_be(nonvar, Spec),
    (   is_list(Spec)
    ->  member(One, Spec),
        named(Module:One, Home:Head)
    ;   (   atom(Spec)
        ->  Name = Spec
        ;   pi_head(Spec, Head),
            functor(Head, Name, Arity)
        ),
        (   current_predicate(Module:Name/Arity)
        *-> functor(Head, Name, Arity),
            ( predicate_property(Module:Head, imported_from(Home)) -> true ; Home = Module )
        ;   print_message(warning, format('the program defines no predicate ~q', [Spec])),
            fail
        )
    ).

%! debug is det.
%  Has the spy points heeded.
debug :-
    retractall(toplevel:heeds_spy_points),
    assertz(toplevel:heeds_spy_points),
    settle.

%! nodebug is det.
%  Stops tracing, and has the spy points passed over.
nodebug :-
    retractall(toplevel:heeds_spy_points),
    notrace.

settle :-
    (   tracing
    ->  true
    ;   notrace
    ).

%! debugging is det.
%  Tells on standard error whether spy points are heeded, and lists them.
debugging :-
    ( toplevel:heeds_spy_points -> State = on ; State = off ),
    format(user_error, '% Debug mode is ~w~n', [State]),
    forall(( toplevel:spy_point(Head), pi_head(Indicator, Head) ),
           format(user_error, '% Spy point on ~q~n', [Indicator])).

%! visible(+Ports) is det.
%! leash(+Ports) is det.
%  Says which ports the tracer shows, or waits at. Ports is +Name, -Name or a list of these, where Name
%  is call, exit, redo, fail, all, full, tight, half, loose or none. A bare Name stands for just those.
visible(Ports) :-
    change_ports(Ports, visible).

leash(Ports) :-
    change_ports(Ports, leashed).

change_ports(Change, Quality) :-
    must_be(nonvar, Change),
    (   is_list(Change)
    ->  forall(member(One, Change), change_ports(One, Quality))
    ;   Change = +Name
    ->  forall(port(Name, Port), retractall(toplevel:port_is_not(Quality, Port)))
    ;   Change = -Name
    ->  change_ports(+Name, Quality),
        forall(port(Name, Port), assertz(toplevel:port_is_not(Quality, Port)))
    ;   change_ports([-all, +Change], Quality)
    ).

port(Name, Port) :-
    must_be(atom, Name),
    (   ports(Name, Ports)
    ->  member(Port, Ports)
    ;   domain_error(port, Name)
    ).

ports(call, ['Call']).
ports(exit, ['Exit']).
ports(redo, ['Redo']).
ports(fail, ['Fail']).
ports(all, ['Call', 'Exit', 'Redo', 'Fail']).
ports(full, Ports) :- ports(all, Ports).
ports(tight, ['Call', 'Redo', 'Fail']).
ports(half, ['Call', 'Redo']).
ports(loose, ['Call']).
ports(none, []).
% SWI-Prolog has these ports too.
ports(unify, []).
ports(exception, []).
