% What scripts use: the options of the command line, broadcasting, and styled text.

:- use_module(library(main)).

tool:opt_type(v, verbose, boolean).
tool:opt_type(verbose, verbose, boolean).
tool:opt_type(n, count, nonneg).
tool:opt_type(max_count, count, nonneg).
tool:opt_type(mode, mode, oneof([fast, slow])).
tool:opt_type(share, share, between(0.0, 1.0)).
tool:opt_type(goal, goal, term).

tool:opt_help(verbose, 'Say more').

tool:opt_meta(count, 'N').

options(Arguments, Positional, Options) :-
    call_det(argv_options(Arguments, Others, Found), true),
    Others-Found == Positional-Options.

mistake(Arguments, Mistake) :-
    catch(argv_options(tool:Arguments, _, _, []), error(opt_error(Found), _), true),
    Found == Mistake.

test(without_types_only_long_options_are_taken) :-
    options(['--a-b=1', '--no-x', p, '--y', '--z=f(x)', '-v', --, '--w'],
            [p, '-v', '--w'], [a_b(1), x(false), y(true), z('f(x)')]).

test(short_options_may_be_joined) :-
    options(tool:['-vn3', a, '-n', '4', -], [a, -], [verbose(true), count(3), count(4)]).

test(long_options_are_converted) :-
    options(tool:['--max-count', '4', '--no-verbose', '--verbose=on', '--share=1', '--goal=f(1)'],
            [], [count(4), verbose(false), verbose(true), share(1.0), goal(f(1))]).

test(a_positional_argument_may_end_the_options) :-
    argv_options(tool:['-v', a, '-v'], [a, '-v'], [verbose(true)], [options_after_arguments(false)]).

test(mistakes_are_named) :-
    mistake(['-vz'], unknown_option(tool:z)),
    mistake(['--max-count'], missing_value(max_count, nonneg)),
    mistake(['--mode', odd], value_type(mode, oneof([fast, slow]), odd)).

test(the_help_lists_the_options) :-
    once(stream_property(Error, alias(user_error))),
    with_output_to(atom(Help),
                   ( current_output(Stream),
                     set_stream(Stream, alias(user_error)),
                     call_cleanup(argv_usage(tool:debug), set_stream(Error, alias(user_error)))
                   )),
    sub_atom(Help, _, _, _, '\n-v, --verbose       Say more\n-n N, --max_count=N \n').

test(a_request_asks_each_listener_once) :-
    listen(owner, size(X), X = 1),
    listen(size(X), X = 2),
    listen(owner, size(X), X = 1),
    findall(Size, broadcast_request(size(Size)), [2, 1]),
    unlisten(owner),
    findall(Owner, listening(Owner, size(_), _), [user]).

test(a_broadcast_reaches_all_listeners_even_if_one_fails) :-
    listen(news(X), ( write(first(X)) ; write(again) )),
    listen(news(X), ( write(second(X)), fail )),
    with_output_to(atom(Text), broadcast(news(a))),
    Text == 'second(a)first(a)'.

test(styles_are_left_out_where_there_is_no_terminal) :-
    with_output_to(atom(Text), ansi_format([bold, fg(red)], '~w ~w', [a, b])),
    Text == 'a b'.
