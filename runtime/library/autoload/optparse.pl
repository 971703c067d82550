% Reads a command line by a list of descriptions, one for each option:
%
%     [opt(depth), type(integer), default(3), shortflags([d]), longflags([depth]), help('How deep')]
%
% A type is boolean, atom, integer, float or term, which is the default.

:- module(optparse, [opt_arguments/3, opt_parse/4, opt_parse/5, opt_help/2]).

%! opt_arguments(+Specs, -Options, -Positional) is det.
%  As opt_parse/4, for the program's own arguments.
opt_arguments(Specs, Options, Positional) :-
    current_prolog_flag(argv, Words),
    opt_parse(Specs, Words, Options, Positional).

%! opt_parse(+Specs, +Words, -Options, -Positional) is det.
%! opt_parse(+Specs, +Words, -Options, -Positional, +Settings) is det.
%  Options has Name(Value) for each default that applies, and then for each flag in Words. The settings
%  are output_functor(Name), duplicated_flags(keeplast), `keepfirst` or `keepall`, and
%  allow_empty_flag_spec(Bool).
opt_parse(Specs, Words, Options, Positional) :-
    opt_parse(Specs, Words, Options, Positional, []).

opt_parse(Specs, Words, Options, Positional, Settings) :-
    must_be(list(list), Specs),
    maplist(check_spec(Settings), Specs),
    maplist(word_atom, Words, Atoms),
    words(Atoms, Specs, All, Others),
    option(duplicated_flags(Keep), Settings, keeplast),
    kept(Keep, All, Given),
    convlist(default(Given), Specs, Defaults),
    append(Defaults, Given, Pairs),
    maplist(option_term(Settings), Pairs, Terms),
    Options-Positional = Terms-Others.

word_atom(Word, Atom) :-
    atom_string(Atom, Word).

check_spec(Settings, Spec) :-
    (   \+ memberchk(opt(_), Spec)
    ->  domain_error(option_spec, Spec)
    ;   option(allow_empty_flag_spec(false), Settings),
        \+ has_flags(Spec)
    ->  domain_error(option_spec, Spec)
    ;   option(type(Type), Spec, term),
        must_be(oneof([boolean, atom, integer, float, term]), Type)
    ).

has_flags(Spec) :-
    ( memberchk(shortflags([_|_]), Spec) -> true ; memberchk(longflags([_|_]), Spec) ).

words([], _, [], []).
words([Word|Words], Specs, Given, Others) :-
    (   flag_parts(Word, Kind, Flag, Attached)
    ->  (   described(Specs, Kind, Flag, Name, Type)
        ->  value(Attached, Type, Value, Words, Rest)
        ;   atom_concat('no-', Positive, Flag),
            described(Specs, Kind, Positive, Name, boolean)
        ->  Value = false,
            Rest = Words
        ;   existence_error(commandline_option, Flag)
        ),
        Given = [Name-Value|More],
        words(Rest, Specs, More, Others)
    ;   Others = [Word|More],
        words(Words, Specs, Given, More)
    ).

% Attached lists the value that is in the same word as the flag, if there is one.
flag_parts(Word, Kind, Flag, Attached) :-
    (   atom_concat(--, Long, Word)
    ->  Long \== '',
        Kind = longflags,
        atomic_list_concat([Flag|Parts], =, Long),
        ( Parts == [] -> Attached = [] ; atomic_list_concat(Parts, =, Text), Attached = [Text] )
    ;   atom_chars(Word, [-, Flag|Chars]),
        char_type(Flag, csymf),
        Kind = shortflags,
        (   Chars = [=|_]
        ->  syntax_error('disallowed: <shortflag>=<value>')
        ;   Chars == []
        ->  Attached = []
        ;   atom_chars(Text, Chars),
            Attached = [Text]
        )
    ).

described(Specs, Kind, Flag, Name, Type) :-
    Listed =.. [Kind, Flags],
    member(Spec, Specs),
    memberchk(Listed, Spec),
    memberchk(Flag, Flags),
    !,
    option(opt(Name), Spec),
    option(type(Type), Spec, term).

value([Text], Type, Value, Words, Words) :-
    converted(Type, Text, Value).
value([], Type, Value, Words, Rest) :-
    (   Words = [Text|Later],
        ( Type == boolean -> memberchk(Text, [true, false]) ; \+ flag_parts(Text, _, _, _) )
    ->  Rest = Later,
        converted(Type, Text, Value)
    ;   Rest = Words,
        ( Type == boolean -> Value = true ; converted(Type, '', Value) )
    ).

converted(atom, Text, Text).
converted(boolean, Text, Text) :-
    must_be(boolean, Text).
converted(integer, Text, Value) :-
    atom_codes(Text, Codes),
    number_codes(Value, Codes),
    must_be(integer, Value).
converted(float, Text, Value) :-
    atom_codes(Text, Codes),
    number_codes(Number, Codes),
    Value is float(Number).
converted(term, Text, Value) :-
    term_to_atom(Value, Text).

kept(keepall, Pairs, Pairs).
kept(keepfirst, Pairs, Kept) :-
    findall(Name-Value, distinct(Name, member(Name-Value, Pairs)), Kept).
kept(keeplast, Pairs, Kept) :-
    reverse(Pairs, Reversed),
    kept(keepfirst, Reversed, Latest),
    reverse(Latest, Kept).

default(Given, Spec, Name-Value) :-
    option(opt(Name), Spec),
    \+ memberchk(Name-_, Given),
    ignore(option(default(Value), Spec)).

option_term(Settings, Name-Value, Term) :-
    (   option(output_functor(Functor), Settings)
    ->  Term =.. [Functor, Name, Value]
    ;   Term =.. [Name, Value]
    ).

%! opt_help(+Specs, -Help) is det.
%  Help is an atom with a row for each option that has a flag: its flags, type, default and help.
opt_help(Specs, Help) :-
    include(has_flags, Specs, Shown),
    maplist(row, Shown, Rows),
    foldl(widen, Rows, [0, 0, 0], Widths),
    with_output_to(atom(Help), maplist(write_row(Widths), Rows)).

row(Spec, row(Longs, Short, Typed, Help)) :-
    option(longflags(LongFlags), Spec, []),
    option(shortflags(ShortFlags), Spec, []),
    maplist(atom_concat(--), LongFlags, Longs),
    maplist(atom_concat(-), ShortFlags, Shorts),
    atomic_list_concat(Shorts, ',', Short),
    option(type(Type), Spec, term),
    option(default(Default), Spec, '_'),
    (   option(meta(Meta), Spec)
    ->  format(atom(Typed), '~w:~w=~w', [Meta, Type, Default])
    ;   format(atom(Typed), '~w=~w', [Type, Default])
    ),
    option(help(Help), Spec, '').

widen(row(Longs, Short, Typed, _), Widths0, Widths) :-
    maplist(widest, [Longs, [Short], [Typed]], Widths0, Widths).

widest(Texts, Width0, Width) :-
    maplist(atom_length, Texts, Lengths),
    max_list([Width0|Lengths], Width).

write_row([LongWidth, ShortWidth, TypeWidth], row(Longs, Short, Typed, Help)) :-
    atomic_list_concat(Longs, ',\n', Long),
    ShortColumn is LongWidth + 2,
    TypeColumn is ShortColumn + ShortWidth + 2,
    HelpColumn is TypeColumn + TypeWidth + 2,
    format('~a~t~*|~a~t~*|~a~t~*|', [Long, ShortColumn, Short, TypeColumn, Typed, HelpColumn]),
    Indent is HelpColumn + 2,
    (   is_list(Help),
        \+ is_of_type(codes, Help)
    ->  format(atom(Break), '~n~*c', [Indent, 0'\x20\]),
        atomic_list_concat(Help, Break, Text),
        write(Text)
    ;   split_string(Help, ' ', '', [First|Words]),
        write(First),
        maplist(write_word(Indent), Words)
    ),
    nl.

write_word(Indent, Word) :-
    current_output(Out),
    line_position(Out, Column),
    string_length(Word, Length),
    (   Column + Length < 80
    ->  format(' ~w', [Word])
    ;   format('~n~*c~w', [Indent, 0'\x20\, Word])
    ).
