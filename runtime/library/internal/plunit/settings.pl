% The options that hold for all units, as set_test_options/1 sets them.

:- module(testing_settings, [setting/1, change_settings/1, with_settings/2]).

:- meta_predicate with_settings(+, 0).

% The first clause for each name is the one in force.
:- dynamic chosen/1.

chosen(load(normal)).
chosen(silent(false)).
chosen(cycles(false)).

setting(Option) :-
    functor(Option, Name, 1),
    functor(Current, Name, 1),
    once(chosen(Current)),
    Option = Current.

change_settings(Options) :-
    must_be(list, Options),
    maplist(check_setting, Options),
    forall(member(Option, Options), asserta(chosen(Option))).

with_settings(Options, Goal) :-
    setup_call_cleanup(change_settings(Options),
                       once(Goal),
                       forall(member(Option, Options), once(retract(chosen(Option))))).

check_setting(Option) :-
    must_be(nonvar, Option),
    (   setting_type(Option, Type, Value)
    ->  must_be(Type, Value)
    ;   domain_error(test_option, Option)
    ).

setting_type(load(When), oneof([never, always, normal]), When).
setting_type(silent(Flag), boolean, Flag).
setting_type(cycles(Flag), boolean, Flag).
% Test files that are written for SWI-Prolog set the rest, which have no effect here.
setting_type(run(When), nonvar, When).
setting_type(sto(Flag), boolean, Flag).
setting_type(cleanup(Flag), boolean, Flag).
setting_type(concurrent(Flag), boolean, Flag).
setting_type(jobs(Count), positive_integer, Count).
setting_type(format(Format), atom, Format).
setting_type(output(When), atom, When).
setting_type(timeout(Seconds), number, Seconds).
