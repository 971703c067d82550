% Parses the arguments of a script. main/0 itself is built in.

:- module(main,
          [argv_options/3, argv_options/4, argv_usage/1, cli_parse_debug_options/2]).

:- use_module(library(main/guided)).
:- use_module(library(main/usage)).

:- meta_predicate
    argv_options(:, -, -),
    argv_options(:, -, -, +),
    argv_usage(:).

%! argv_options(:Arguments, -Positional, -Options) is det.
%  Makes `--name=value` into name(Value). If the caller defines opt_type(Flag, Name, Type), it also
%  takes short options, checks the types, answers `--help`, and halts at a mistake.
argv_options(Arguments, Positional, Options) :-
    argv_options(Arguments, Positional, Options, [on_error(halt(1))]).

%! argv_options(:Arguments, -Positional, -Options, +Settings) is det.
%  The same, but a mistake raises opt_error/1 unless Settings has on_error(halt(Status)). With
%  options_after_arguments(false), the first positional argument ends the options.
argv_options(Qualified, Positional, Options, Settings) :-
    strip_module(Qualified, Module, Texts),
    must_be(list, Texts),
    maplist(argument_atom, Texts, Arguments),
    option(options_after_arguments(Mixed), Settings, true),
    (   \+ defines(Module, opt_type(_, _, _))
    ->  split(Arguments, unguided, Mixed, Others, Found)
    ;   asks_for_help(Arguments, Module)
    ->  print_usage(Module, debug),
        halt(0)
    ;   catch(split(Arguments, guided(Module), Mixed, Others, Found),
              error(opt_error(Mistake), _),
              refuse(Mistake, Settings))
    ),
    Positional = Others,
    Options = Found.

refuse(Mistake, Settings) :-
    mistake_words(Mistake, Words),
    (   option(on_error(halt(Status)), Settings)
    ->  print_message(error, format('~a', [Words])),
        halt(Status)
    ;   throw(error(opt_error(Mistake), context(_, Words)))
    ).

argument_atom(Text, Atom) :-
    ( atom(Text) -> Atom = Text ; atom_string(Atom, Text) ).

asks_for_help([Argument], Module) :-
    help_flag(Module, Flag),
    flag_text(Flag, Argument),
    !.

split([], _, _, [], []).
split([Argument|Arguments], Mode, Mixed, Positional, Options) :-
    (   Argument == (--)
    ->  Positional = Arguments,
        Options = []
    ;   take_option(Mode, Argument, Arguments, Rest, Options, Later)
    ->  split(Rest, Mode, Mixed, Positional, Later)
    ;   Mixed == false
    ->  Positional = [Argument|Arguments],
        Options = []
    ;   Positional = [Argument|Others],
        split(Arguments, Mode, Mixed, Others, Options)
    ).

take_option(guided(Module), Argument, Arguments, Rest, Options, Later) :-
    guided_option(Argument, Module, Arguments, Rest, Options, Later).
take_option(unguided, Argument, Rest, Rest, [Option|Later], Later) :-
    atom_concat(--, Long, Argument),
    (   long_parts(Long, Name, Text)
    ->  ( atom_number(Text, Number) -> Value = Number ; Value = Text )
    ;   atom_concat('no-', Negated, Long)
    ->  flag_name(Negated, Name),
        Value = false
    ;   flag_name(Long, Name),
        Value = true
    ),
    Option =.. [Name, Value].

%! argv_usage(:Level) is det.
%  Prints the help that opt_type/3, opt_help/2 and opt_meta/2 describe, on standard error.
argv_usage(Qualified) :-
    strip_module(Qualified, Module, Level),
    print_usage(Module, Level).

%! cli_parse_debug_options(+Options, -Rest) is det.
%  Acts on each option debug(Topic). Rest has the others.
cli_parse_debug_options(Options, Rest) :-
    exclude(debug_option, Options, Rest).

debug_option(debug(Text)) :-
    term_to_atom(Topic, Text),
    debug(Topic).
