% Colours and other styles for text on a terminal.

:- module(ansi_term, [ansi_format/3, ansi_hyperlink/2, ansi_hyperlink/3]).

:- meta_predicate ansi_format(+, +, :).

%! ansi_format(+Attributes, +Format, :Arguments) is det.
%  As format/2. On a terminal, shows the text with Attributes such as bold, underline and fg(red).
ansi_format(Attributes, Format, Qualified) :-
    strip_module(Qualified, Module, Arguments),
    current_output(Stream),
    (   shows_styles(Stream)
    ->  style_sequence(Attributes, Sequence),
        Module:format(atom(Text), Format, Arguments),
        format('\e[~am~a\e[0m', [Sequence, Text])
    ;   Module:format(Format, Arguments)
    ).

%! ansi_hyperlink(+Stream, +Location) is det.
%! ansi_hyperlink(+Stream, +URL, +Label) is det.
%  Writes File, File:Line or File:Line:Column, or a URL. On a terminal, while the flag `hyperlink_term`
%  is true, that is a link to it, and Label is shown for the URL.
ansi_hyperlink(Stream, Location) :-
    must_be(ground, Location),
    (   shows_links(Stream)
    ->  (   Location = File:Place
        ->  format(atom(Fragment), '#L~w', [Place])
        ;   File-Fragment = Location-''
        ),
        absolute_file_name(File, Path),
        atomic_list_concat(['file://', Path, Fragment], URL),
        ansi_hyperlink(Stream, URL, Location)
    ;   write(Stream, Location)
    ).

ansi_hyperlink(Stream, URL, Label) :-
    (   shows_links(Stream)
    ->  format(Stream, '\e]8;;~w\e\\~w\e]8;;\e\\', [URL, Label])
    ;   write(Stream, URL)
    ).

shows_links(Stream) :-
    current_prolog_flag(dialect, swi),
    current_prolog_flag(hyperlink_term, true),
    stream_property(Stream, tty(true)).

shows_styles(Stream) :-
    current_prolog_flag(color_term, true),
    stream_property(Stream, tty(true)).

style_sequence(Style, Sequence) :-
    (   is_list(Style)
    ->  Attributes = Style
    ;   nonvar(Style),
        class(Style, Attributes)
    ->  true
    ;   Attributes = [Style]
    ),
    convlist(attribute_codes, Attributes, Nested),
    append(Nested, Codes),
    atomic_list_concat(Codes, ;, Sequence).

class(Class, Attributes) :-
    current_predicate(prolog:console_color/2),
    prolog:console_color(Class, Attributes).
class(error, [bold, fg(red)]).
class(warning, [fg(red)]).
class(comment, [fg(green)]).
class(code, [fg(blue)]).

% An unknown attribute is left out, so that a program runs on a terminal as it does in a pipe.
attribute_codes(Attribute, Codes) :-
    ground(Attribute),
    (   plain(Attribute, Code)
    ->  Codes = [Code]
    ;   coloured(Attribute, Codes)
    ).

% The numbers are the parameters of "select graphic rendition" in ECMA-48.
plain(reset, 0).
plain(bold, 1).
plain(faint, 2).
plain(italic, 3).
plain(underline, 4).
plain(blink(slow), 5).
plain(blink(rapid), 6).
plain(negative, 7).
plain(conceal, 8).
plain(crossed_out, 9).
plain(font(primary), 10).
plain(font(Number), Code) :-
    integer(Number),
    between(1, 8, Number),
    Code is 10 + Number.
plain(fraktur, 20).
plain(underline(double), 21).
plain(intensity(normal), 22).
plain(framed, 51).
plain(encircled, 52).
plain(overlined, 53).

coloured(fg(Colour), Codes) :-
    basic_or_direct(Colour, 30, Codes).
coloured(bg(Colour), Codes) :-
    basic_or_direct(Colour, 40, Codes).
coloured(hfg(Colour), [Code]) :-
    basic(Colour, 90, Code).
coloured(hbg(Colour), [Code]) :-
    basic(Colour, 100, Code).
coloured(fg8(Colour), [38, 5, Index]) :-
    palette(Colour, Index).
coloured(bg8(Colour), [48, 5, Index]) :-
    palette(Colour, Index).
coloured(fg(Red, Green, Blue), [38, 2, Red, Green, Blue]) :-
    is_of_type(list(between(0, 255)), [Red, Green, Blue]).
coloured(bg(Red, Green, Blue), [48, 2, Red, Green, Blue]) :-
    is_of_type(list(between(0, 255)), [Red, Green, Blue]).

basic_or_direct(Colour, Base, Codes) :-
    (   basic(Colour, Base, Code)
    ->  Codes = [Code]
    ;   atom(Colour),
        atom_chars(Colour, [#|Digits]),
        maplist(hexadecimal, Digits, Weights),
        (   Weights = [R, G, B]
        ->  Pairs = [R, R, G, G, B, B]
        ;   Pairs = Weights
        ),
        Pairs = [R1, R0, G1, G0, B1, B0],
        maplist(is, Codes, [Base + 8, 2, R1 * 16 + R0, G1 * 16 + G0, B1 * 16 + B0])
    ).

hexadecimal(Digit, Weight) :-
    char_type(Digit, xdigit(Weight)).

basic(Colour, Base, Code) :-
    (   Colour == default
    ->  Code is Base + 9
    ;   nth0(Index, [black, red, green, yellow, blue, magenta, cyan, white], Colour)
    ->  Code is Base + Index
    ).

palette(Colour, Index) :-
    (   integer(Colour)
    ->  between(0, 255, Colour),
        Index = Colour
    ;   Colour = h(Name)
    ->  basic(Name, 8, Index)
    ;   basic(Colour, 0, Index)
    ).
