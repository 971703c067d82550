% What a script tells its user: the help on its options, and the mistakes in its arguments.

:- module(main_usage, [print_usage/2, mistake_words/2, help_flag/2, flag_text/2, defines/2]).

:- use_module(library(main/guided)).

defines(Module, Head) :-
    predicate_property(Module:Head, defined).

% A program that has an option called help gives the help itself.
help_flag(Module, Flag) :-
    \+ Module:opt_type(_, help, boolean),
    member(Flag, [h, ?, help]),
    \+ Module:opt_type(Flag, _, _).

flag_text(Flag, Text) :-
    (   atom_length(Flag, 1)
    ->  atom_concat(-, Flag, Text)
    ;   atom_concat(--, Flag, Text)
    ).

print_usage(Module, Level) :-
    (   Level == silent
    ->  true
    ;   with_output_to(atom(Text), usage(Module)),
        write(user_error, Text)
    ).

usage(Module) :-
    section(Module, header),
    write('Usage: aipl'),
    forall(script(Module, File), format(' ~w', [File])),
    (   section_help(Module, usage, Usage)
    ->  write_help(Usage, Module)
    ;   write(' [options]')
    ),
    format('~n~nOptions:~n'),
    findall(Flags-Help, option_row(Module, Flags, Help), Rows),
    aggregate_all(max(Width), ( member(Flags-_, [''-''|Rows]), atom_length(Flags, Width) ), Widest),
    Column is min(Widest + 1, 40),
    forall(member(Flags-Help, Rows), write_row(Flags, Help, Column)),
    section(Module, footer).

script(Module, Name) :-
    predicate_property(Module:opt_type(_, _, _), file(File)),
    file_base_name(File, Name).

section(Module, Which) :-
    (   section_help(Module, Which, Help)
    ->  write_help(Help, Module),
        nl
    ;   true
    ).

section_help(Module, Which, Help) :-
    optional(Module, opt_help(help(Which), Help)).

optional(Module, Goal) :-
    defines(Module, Goal),
    once(Module:Goal).

% Help is a text, or a list as print_message_lines/3 takes, in which \Rule stands for what it gives.
write_help(Help, Module) :-
    (   is_list(Help),
        \+ is_of_type(codes, Help)
    ->  forall(member(Item, Help), write_item(Item, Module))
    ;   string_codes(Help, Codes),
        format('~s', [Codes])
    ).

write_item(Item, Module) :-
    (   Item == nl
    ->  nl
    ;   Item = \Rule
    ->  phrase(Module:Rule, Items),
        write_help(Items, Module)
    ;   ( Item = Format-Arguments ; Item = ansi(_, Format, Arguments) )
    ->  format(Format, Arguments)
    ;   format(Item, [])
    ).

option_row(Module, Flags, 'Show this help message and exit') :-
    findall(Text, ( help_flag(Module, Flag), flag_text(Flag, Text) ), [First|Texts]),
    atomic_list_concat([First|Texts], ', ', Flags).
option_row(Module, Flags, Help) :-
    defines(Module, opt_type(_, _, _)),
    findall(Name, Module:opt_type(_, Name, _), All),
    list_to_set(All, Names),
    member(Name, Names),
    findall(Text, ( Module:opt_type(Flag, Name, Type), usage_of(Flag, Name, Type, Module, Text) ),
            Texts),
    partition(is_long, Texts, Long, Short),
    append(Short, Long, Ordered),
    atomic_list_concat(Ordered, ', ', Flags),
    (   optional(Module, opt_help(Name, Given))
    ->  with_output_to(atom(Help), write_help(Given, Module))
    ;   Help = ''
    ).

is_long(Text) :-
    sub_atom(Text, 0, _, _, --).

usage_of(Flag, Name, Type, Module, Usage) :-
    flag_text(Flag, Text),
    (   is_boolean(Type, _)
    ->  Usage = Text
    ;   (   optional(Module, opt_meta(Name, Meta))
        ->  true
        ;   functor(Type, Kind, _),
            upcase_atom(Kind, Meta)
        ),
        ( is_long(Text) -> Between = (=) ; Between = ' ' ),
        atomic_list_concat([Text, Between, Meta], Usage)
    ).

write_row(Flags, Help, Column) :-
    (   atom_length(Flags, Width),
        Width >= Column
    ->  format('~w~n~*c', [Flags, Column, 0'\s])
    ;   format('~w~t~*|', [Flags, Column])
    ),
    atomic_list_concat([First|Words], ' ', Help),
    write(First),
    atom_length(First, Length),
    Used is Column + Length,
    foldl(write_word(Column), Words, Used, _),
    nl.

write_word(Column, Word, Before, After) :-
    atom_length(Word, Length),
    (   Before + 1 + Length < 78
    ->  format(' ~w', [Word]),
        After is Before + 1 + Length
    ;   format('~n~*c~w', [Column, 0'\s, Word]),
        After is Column + Length
    ).

mistake_words(unknown_option(Module:Flag), Words) :-
    flag_text(Flag, Text),
    (   help_flag(Module, Help)
    ->  flag_text(Help, HelpText),
        format(atom(Words), 'Unknown option: ~w (~w for help)', [Text, HelpText])
    ;   format(atom(Words), 'Unknown option: ~w', [Text])
    ).
mistake_words(missing_value(Flag, Type), Words) :-
    flag_text(Flag, Text),
    format(atom(Words), 'Option ~w requires an argument (of type ~q)', [Text, Type]).
mistake_words(value_type(Flag, Type, Found), Words) :-
    flag_text(Flag, Text),
    (   type_words(Type, Wanted)
    ->  true
    ;   format(atom(Wanted), 'an argument of type ~q', [Type])
    ),
    format(atom(Words), 'Option ~w requires ~w (found ~w)', [Text, Wanted, Found]).

type_words(nonneg, 'a non-negative integer').
type_words(natural, 'a positive integer').
type_words(between(Low, High), Words) :-
    format(atom(Words), 'a number from ~w to ~w', [Low, High]).
type_words(oneof(Values), Words) :-
    atomic_list_concat(Values, ', ', Listed),
    atom_concat('one of ', Listed, Words).
type_words(file(Access), Words) :-
    format(atom(Words), 'a file with ~w access', [Access]).
