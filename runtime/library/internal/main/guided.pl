% Parses options by what a program's opt_type(Flag, Name, Type) says of them.

:- module(main_guided, [guided_option/6, long_parts/3, flag_name/2, is_boolean/2]).

% Takes the options in Argument, and perhaps a value from Arguments. Fails if it is no option.
guided_option(Argument, Module, Arguments, Rest, Options, Later) :-
    (   atom_concat(--, Long, Argument)
    ->  Options = [Option|Later],
        long_option(Long, Module, Arguments, Rest, Option)
    ;   atom_chars(Argument, [-, Letter|Letters]),
        short_options([Letter|Letters], Module, Arguments, Rest, Options, Later)
    ).

long_option(Long, Module, Arguments, Rest, Option) :-
    (   long_parts(Long, Flag, Text)
    ->  declared(Flag, Module, Name, Type),
        typed_value(Type, Long, Text, Value),
        Rest = Arguments
    ;   flag_name(Long, Flag),
        \+ Module:opt_type(Flag, _, _),
        negated(Flag, Module, Name, Value)
    ->  Rest = Arguments
    ;   flag_name(Long, Flag),
        declared(Flag, Module, Name, Type),
        following_value(Type, Flag, Arguments, Rest, Value)
    ),
    Option =.. [Name, Value].

long_parts(Long, Flag, Text) :-
    sub_atom(Long, Before, 1, After, =),
    !,
    sub_atom(Long, 0, Before, _, Written),
    sub_atom(Long, _, After, 0, Text),
    flag_name(Written, Flag).

flag_name(Written, Flag) :-
    atomic_list_concat(Words, -, Written),
    atomic_list_concat(Words, '_', Flag).

negated(Flag, Module, Name, Value) :-
    ( atom_concat(no_, Positive, Flag) ; atom_concat(no, Positive, Flag) ),
    Module:opt_type(Positive, Name, Type),
    is_boolean(Type, Default),
    opposite(Default, Value).

opposite(true, false).
opposite(false, true).

is_boolean(boolean, true).
is_boolean(boolean(Default), Default).

short_options([], _, Rest, Rest, Later, Later).
short_options([Flag|Letters], Module, Arguments, Rest, [Option|Options], Later) :-
    declared(Flag, Module, Name, Type),
    (   is_boolean(Type, Value)
    ->  short_options(Letters, Module, Arguments, Rest, Options, Later)
    ;   Options = Later,
        (   Letters == []
        ->  following_value(Type, Flag, Arguments, Rest, Value)
        ;   atom_chars(Text, Letters),
            typed_value(Type, Flag, Text, Value),
            Rest = Arguments
        )
    ),
    Option =.. [Name, Value].

declared(Flag, Module, Name, Type) :-
    (   Module:opt_type(Flag, Name, Type)
    ->  true
    ;   mistake(unknown_option(Module:Flag))
    ).

following_value(Type, Flag, Arguments, Rest, Value) :-
    (   is_boolean(Type, Value)
    ->  Rest = Arguments
    ;   Arguments = [Text|Rest]
    ->  typed_value(Type, Flag, Text, Value)
    ;   mistake(missing_value(Flag, Type))
    ).

typed_value(Type, Flag, Text, Value) :-
    (   converted(Type, Text, Found)
    ->  Value = Found
    ;   mistake(value_type(Flag, Type, Text))
    ).

converted('|'(Either, Or), Text, Value) :-
    ( converted(Either, Text, Value) ; converted(Or, Text, Value) ).
converted((Either ; Or), Text, Value) :-
    converted('|'(Either, Or), Text, Value).
converted(boolean, Text, Value) :-
    truth(Text, Value).
converted(boolean(_), Text, Value) :-
    truth(Text, Value).
converted(number, Text, Value) :-
    atom_number(Text, Value).
converted(integer, Text, Value) :-
    atom_number(Text, Value),
    integer(Value).
converted(float, Text, Value) :-
    atom_number(Text, Number),
    Value is float(Number).
converted(nonneg, Text, Value) :-
    converted(integer, Text, Value),
    Value >= 0.
converted(natural, Text, Value) :-
    converted(integer, Text, Value),
    Value >= 1.
converted(between(Low, High), Text, Value) :-
    (   ( float(Low) ; float(High) )
    ->  converted(float, Text, Value)
    ;   converted(integer, Text, Value)
    ),
    Value >= Low,
    Value =< High.
converted(atom, Text, Text).
converted(oneof(Values), Text, Text) :-
    memberchk(Text, Values).
converted(string, Text, Value) :-
    atom_string(Text, Value).
converted(file, Text, Text).
converted(file(Access), Text, Text) :-
    ( Text == (-) ; access_file(Text, Access) ).
converted(directory, Text, Text).
converted(term, Text, Value) :-
    converted(term([]), Text, Value).
converted(term(Options), Text, Value) :-
    catch(read_term_from_atom(Text, Term, Options), error(syntax_error(_), _), fail),
    (   memberchk(variable_names(Bindings), Options)
    ->  Value = Term-Bindings
    ;   Value = Term
    ).

truth(Text, Value) :-
    downcase_atom(Text, Word),
    (   memberchk(Word, [true, on, yes, '1'])
    ->  Value = true
    ;   memberchk(Word, [false, off, no, '0'])
    ->  Value = false
    ).

mistake(Mistake) :-
    throw(error(opt_error(Mistake), _)).
