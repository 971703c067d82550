% Assertions, and messages that are switched on by topic.

:- module(debug, [assertion/1, debug/1, nodebug/1, debugging/1, debug/3]).

:- meta_predicate assertion(0).

:- dynamic enabled/1.

%! assertion(:Goal) is det.
%  Raises assertion_error(Reason, Goal) if Goal fails or raises an error; binds nothing.
assertion(Goal) :-
    (   \+ catch(Goal, error(Formal, Context), violated(error(Formal, Context), Goal))
    ->  violated(fail, Goal)
    ;   true
    ).

violated(Reason, Goal) :-
    throw(error(assertion_error(Reason, Goal), _)).

%! debug(+Topic) is det.
%  Switches on the messages of every topic that unifies with Topic.
debug(Topic) :-
    assertz(enabled(Topic)).

%! nodebug(+Topic) is det.
%  Switches off the messages of Topic.
nodebug(Topic) :-
    retractall(enabled(Topic)).

%! debugging(?Topic) is semidet.
%  The messages of Topic are switched on.
debugging(Topic) :-
    enabled(Topic),
    !.

%! debug(+Topic, +Format, +Arguments) is det.
%  Prints a line on standard error, as format/2 would, if Topic is switched on.
debug(Topic, Format, Arguments) :-
    (   \+ enabled(Topic)
    ->  true
    ;   write(user_error, '% '),
        format(user_error, Format, Arguments),
        nl(user_error)
    ).
