% Checks the options of library(csv), and puts them into the form
%
%     csv_options(syntax(Separator, Quote, Strip, Convert, Case), shape(Name, Arity, Match), Header)
%
% Quote is -1 where quotes are ordinary characters. The first row binds an unbound Arity.

:- module(csv_options,
          [compile_options/2, separator_option/2, syntax_separator/2, file_options/4]).

compile_options(Options, csv_options(Syntax, shape(Name, Arity, Match), Header)) :-
    Syntax = syntax(Separator, Quote, Strip, Convert, Case),
    separator_option(Options, Separator),
    typed_option(ignore_quotes(Ignore), Options, false, boolean),
    (   Ignore == true
    ->  Quote = -1
    ;   Quote = 0'"
    ),
    typed_option(strip(Strip), Options, false, boolean),
    typed_option(convert(Convert), Options, true, boolean),
    typed_option(case(Case), Options, preserve, oneof([down, preserve, up])),
    typed_option(functor(Name), Options, row, atom),
    typed_option(match_arity(Match), Options, true, boolean),
    option(arity(Arity), Options, _),
    (   var(Arity)
    ->  true
    ;   must_be(integer, Arity)
    ),
    (   option(skip_header(Lead), Options)
    ->  string_codes(Lead, Codes),
        Header = lead(Codes)
    ;   Header = none
    ).

separator_option(Options, Separator) :-
    typed_option(separator(Separator), Options, 0',, integer).

typed_option(Option, Options, Default, Type) :-
    (   option(Option, Options)
    ->  arg(1, Option, Value),
        must_be(Type, Value)
    ;   arg(1, Option, Default)
    ).

syntax_separator(syntax(Separator, _, _, _, _), Separator).

% Own are the Options with the separator that the name of File implies. Opening are for open/4.
file_options(File, Options, Own, Opening) :-
    must_be(list, Options),
    (   nonvar(File),
        is_of_type(text, File),
        string_lower(File, Name),
        sub_string(Name, _, _, 0, '.tsv')
    ->  append(Options, [separator(0'\t)], Own)
    ;   Own = Options
    ),
    include(is_for_opening, Options, Opening).

is_for_opening(encoding(_)).
is_for_opening(bom(_)).
