% Writes JSON in SWI-Prolog's layout: a list or an object takes one line if it fits the width, and
% else a line for each of its parts.
%
% How is writing(Stream, layout(Width, Step, Tab), constants(Null, True, False), Unknown, Hooked).
% An Indent of `flat` says that the value around this one was found to fit.

:- module(json_writer, [write_json/6, constant_name/3]).

:- multifile json:json_write_hook/4.
:- dynamic json:json_write_hook/4.

write_json(Stream, Term, Indent, Layout, Constants, Unknown) :-
    must_be(acyclic, Term),
    (   clause(json:json_write_hook(_, _, _, _), _)
    ->  Hooked = true
    ;   Hooked = false
    ),
    line_position(Stream, Column),
    (   ( Column =:= 0 ; Column =:= Indent )
    ->  Gap = ''
    ;   Gap = ' '
    ),
    (   Layout = layout(0, _, _)
    ->  Start = flat
    ;   Start = Indent
    ),
    value(Term, Gap, Start, writing(Stream, Layout, Constants, Unknown, Hooked)).

% Gap goes before an opening bracket.
value(Term, Gap, Indent, How) :-
    How = writing(Stream, _, Constants, Unknown, Hooked),
    (   var(Term)
    ->  instantiation_error(Term)
    ;   Hooked == true,
        json:json_write_hook(Term, Stream, Indent, How)
    ->  true
    ;   integer(Term)
    ->  format(Stream, '~d', [Term])
    ;   number(Term)
    ->  write(Stream, Term)
    ;   Term = json(Pairs)
    ->  ( is_list(Pairs) -> true ; type_error(list, Pairs) ),
        inner_indent(Term, Indent, How, Inner),
        object(Inner, Pairs, Gap, Indent, How)
    ;   ( Term == [] ; Term = [_|_], is_list(Term) )
    ->  inner_indent(Term, Indent, How, Inner),
        array(Inner, Term, Gap, Indent, How)
    ;   constant_name(Term, Constants, Name)
    ->  format(Stream, '~a', [Name])
    ;   atomic(Term)
    ->  quoted(Term, Stream)
    ;   Term = #(Inside)
    ->  stringified(Inside, Text),
        quoted(Text, Stream)
    ;   Unknown == true
    ->  stringified(Term, Text),
        quoted(Text, Stream)
    ;   type_error(json_term, Term)
    ).

constant_name(Term, constants(Null, True, False), Name) :-
    (   Term == Null
    ->  Name = null
    ;   Term == True
    ->  Name = true
    ;   Term == False
    ->  Name = false
    ).

stringified(Term, Text) :-
    (   ( atom(Term) ; string(Term) )
    ->  Text = Term
    ;   format(atom(Text), '~q', [Term])
    ).

inner_indent(Term, Indent, writing(_, layout(Width, Step, _), Constants, _, _), Inner) :-
    (   Indent == flat
    ->  Inner = flat
    ;   Room is Width - Indent,
        fits(Term, Constants, Room, _)
    ->  Inner = flat
    ;   % The layout of a deep term must not take quadratic space.
        Indent > 1000
    ->  Inner = flat
    ;   Inner is Indent + Step
    ).

object(Inner, Pairs, Gap, Indent, How) :-
    arg(1, How, Stream),
    opening(Gap, '{', Stream),
    (   Inner == flat
    ->  pairs(Pairs, '', ', ', flat, How),
        put_char(Stream, '}')
    ;   line_starts(Inner, How, First, Later, _),
        pairs(Pairs, First, Later, Inner, How),
        closing(Indent, '}', How)
    ).

pairs([], _, _, _, _).
pairs([Pair|Pairs], Before, Later, Indent, How) :-
    arg(1, How, Stream),
    (   pair(Pair, Key, Value)
    ->  true
    ;   var(Pair)
    ->  instantiation_error(Pair)
    ;   type_error(pair, Pair)
    ),
    (   ( atom(Key) ; string(Key) )
    ->  safe_text(Key, Safe),
        format(Stream, '~a"~a":', [Before, Safe])
    ;   var(Key)
    ->  instantiation_error(Key)
    ;   type_error(text, Key)
    ),
    value(Value, ' ', Indent, How),
    pairs(Pairs, Later, Later, Indent, How).

pair(Pair, Key, Value) :-
    compound(Pair),
    (   Pair = (Key = Value)
    ->  true
    ;   Pair = Key-Value
    ->  true
    ;   Pair =.. [Key, Value]
    ).

array(Inner, Items, Gap, Indent, How) :-
    arg(1, How, Stream),
    opening(Gap, '[', Stream),
    (   Inner \== flat
    ->  line_starts(Inner, How, First, Later, InnerGap),
        items(Items, First, Later, InnerGap, Inner, How),
        closing(Indent, ']', How)
    ;   Items == []
    ->  put_char(Stream, ']')
    ;   items(Items, '', ', ', ' ', flat, How),
        format(Stream, ' ]', [])
    ).

items([], _, _, _, _, _).
items([Item|Items], Before, Later, Gap, Indent, How) :-
    arg(1, How, Stream),
    format(Stream, '~a', [Before]),
    value(Item, Gap, Indent, How),
    items(Items, Later, Later, Gap, Indent, How).

opening(Gap, Bracket, Stream) :-
    format(Stream, '~a~a', [Gap, Bracket]).

closing(Indent, Bracket, How) :-
    arg(1, How, Stream),
    indentation(Indent, How, Tabs, Spaces),
    format(Stream, '~n~*c~*c~a', [Tabs, 0'\t, Spaces, 0'\s, Bracket]).

% First starts the line of the first part, and Later that of each other part. SWI-Prolog leaves a gap
% before a bracket unless its column is the indentation, and takes a tab for eight columns.
line_starts(Indent, How, First, Later, Gap) :-
    indentation(Indent, How, Tabs, Spaces),
    format(atom(First), '~n~*c~*c', [Tabs, 0'\t, Spaces, 0'\s]),
    atom_concat(',', First, Later),
    (   Tabs * 8 + Spaces =:= Indent
    ->  Gap = ''
    ;   Gap = ' '
    ).

indentation(Indent, writing(_, layout(_, _, Tab), _, _, _), Tabs, Spaces) :-
    Tabs is Indent // Tab,
    Spaces is Indent mod Tab.

quoted(Text, Stream) :-
    safe_text(Text, Safe),
    format(Stream, '"~a"', [Safe]).

safe_text(Text, Safe) :-
    atom_codes(Text, Codes),
    (   is_plain(Codes)
    ->  Safe = Text
    ;   escaped(Codes, Escaped),
        atom_codes(Safe, Escaped)
    ).

is_plain([]).
is_plain([Code|Codes]) :-
    Code >= 0'\s,
    Code =\= 0'",
    Code =\= 0'\\,
    Code =\= 0'<,
    is_plain(Codes).

% An end tag is escaped, so that the text can stand in a script of a web page.
escaped([], []).
escaped([Code|Codes], Escaped) :-
    (   escape_letter(Code, Letter)
    ->  Escaped = [0'\\, Letter|Rest]
    ;   Code < 0'\s
    ->  format(codes(Escaped, Rest), '\\u~|~`0t~16r~4+', [Code])
    ;   Code =:= 0'<,
        Codes = [0'/|_]
    ->  Escaped = [Code, 0'\\|Rest]
    ;   Escaped = [Code|Rest]
    ),
    escaped(Codes, Rest).

escape_letter(0'", 0'").
escape_letter(0'\\, 0'\\).
escape_letter(0'\b, 0'b).
escape_letter(0'\f, 0'f).
escape_letter(0'\n, 0'n).
escape_letter(0'\r, 0'r).
escape_letter(0'\t, 0't).

% Term leaves Left of the Room, by SWI-Prolog's estimate. It fails as soon as the room runs out, so
% its cost does not depend on the size of Term.
fits(Term, Constants, Room, Left) :-
    Room > 0,
    (   var(Term)
    ->  Left = Room
    ;   number(Term)
    ->  number_codes(Term, Codes),
        length(Codes, Length),
        Left is Room - Length
    ;   ( Term == [] ; Term == json([]) )
    ->  Left is Room - 2
    ;   Term = json(Pairs)
    ->  pairs_fit(Pairs, Constants, Room, Left)
    ;   Term = [_|_]
    ->  items_fit(Term, Constants, Room, Left)
    ;   constant_name(Term, Constants, Name)
    ->  atom_length(Name, Length),
        Left is Room - Length
    ;   stringified(Term, Text),
        atom_length(Text, Length),
        Left is Room - Length - 2
    ),
    Left >= 0.

pairs_fit([], _, Room, Room).
pairs_fit([Pair|Pairs], Constants, Room, Left) :-
    pair(Pair, Key, Value),
    ( atom(Key) -> true ; string(Key) ),
    atom_length(Key, Length),
    ForValue is Room - Length - 6,
    fits(Value, Constants, ForValue, Rest),
    pairs_fit(Pairs, Constants, Rest, Left).

items_fit([], _, Room, Room).
items_fit([Item|Items], Constants, Room, Left) :-
    ForItem is Room - 2,
    fits(Item, Constants, ForItem, Rest),
    items_fit(Items, Constants, Rest, Left).
