% Lets one part of a program announce a term to whichever other parts listen for it.

:- module(broadcast,
          [ broadcast/1, broadcast_request/1, listen/2, listen/3, unlisten/1, unlisten/2,
            unlisten/3, listening/3
          ]).

:- meta_predicate
    listen(+, 0),
    listen(+, +, 0),
    unlisten(+, +, 0).

% listener(Template, Owner, Module, Goal) has the Template first, for the index.
:- dynamic listener/4.

%! broadcast(+Term) is det.
%  Calls the goal of each listener whose template unifies with Term once, the latest first.
broadcast(Term) :-
    (   listener(Term, _, Module, Goal),
        once(Module:Goal),
        fail
    ;   true
    ).

%! broadcast_request(?Term) is nondet.
%  The goal of a listener whose template unifies with Term succeeds.
broadcast_request(Term) :-
    listener(Term, _, Module, Goal),
    call(Module:Goal).

%! listen(+Template, :Goal) is det.
%! listen(+Owner, +Template, :Goal) is det.
%  Has Goal called for each term that unifies with Template. The default Owner is Goal's module.
listen(Template, Goal) :-
    strip_module(Goal, Module, _),
    listen(Module, Template, Goal).

listen(Owner, Template, Qualified) :-
    strip_module(Qualified, Module, Goal),
    (   \+ listener(Template, Owner, Module, Goal)
    ->  asserta(listener(Template, Owner, Module, Goal))
    ;   true
    ).

%! unlisten(+Owner) is det.
%! unlisten(+Owner, +Template) is det.
%! unlisten(+Owner, +Template, :Goal) is det.
%  Removes the listeners that unify with the arguments.
unlisten(Owner) :-
    retractall(listener(_, Owner, _, _)).

unlisten(Owner, Template) :-
    retractall(listener(Template, Owner, _, _)).

unlisten(Owner, Template, Qualified) :-
    strip_module(Qualified, Module, Goal),
    retractall(listener(Template, Owner, Module, Goal)).

%! listening(?Owner, ?Template, ?Goal) is nondet.
%  There is such a listener. Goal has its module before it.
listening(Owner, Template, Module:Goal) :-
    listener(Template, Owner, Module, Goal).
