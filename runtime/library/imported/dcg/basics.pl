% Grammar rules for the common pieces of text, over lists of character codes or of characters.
%
% What a rule collects from the text, such as its digits, comes in the form that the text has.

:- module(dcg_basics,
          [ string//1, string_without//2, remainder//1, eos//0, eol//0,
            white//0, whites//0, blank//0, blanks//0, blanks_to_nl//0, nonblank//1, nonblanks//1,
            digit//1, digits//1, integer//1, float//1, number//1,
            xdigit//1, xdigits//1, xinteger//1,
            alpha_to_lower//1, csym//1, csyms//1, prolog_var_name//1, atom//1
          ]).

%! string(-Codes)// is nondet.
%  Any codes, the fewest first.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

%! string_without(+Stops, -Codes)// is det.
%  All codes up to the first that is in Stops, or up to the end.
string_without(Stops, Codes) -->
    {   atomic(Stops),
        Stops \== []
    ->  string_codes(Stops, StopList)
    ;   StopList = Stops
    },
    up_to(StopList, Codes).

% The text may also be a list of tokens, so this asks for no character.
up_to(Stops, Items) -->
    (   next(Items, Item),
        { \+ is_stop(Item, Stops) }
    ->  { Items = [Item|Rest] },
        up_to(Stops, Rest)
    ;   { Items = [] }
    ).

is_stop(Item, Stops) :-
    (   memberchk(Item, Stops)
    ->  true
    ;   atom(Item),
        atom_length(Item, 1),
        char_code(Item, Code),
        memberchk(Code, Stops)
    ).

longest(Class, Items) -->
    (   next(Items, Item),
        { in_class(Class, Item) }
    ->  { Items = [Item|Rest] },
        longest(Class, Rest)
    ;   { Items = [] }
    ).

% The next item of the text. Where the text is unbound, the first of Items is written to it.
next(Items, Item, Text, Rest) :-
    (   is_unwritten(Text)
    ->  nonvar(Items),
        Items = [Item|_]
    ;   true
    ),
    Text = [Item|Rest],
    nonvar(Item).

% The unread part of a lazy list is a variable too, but one with an attribute.
is_unwritten(Text) :-
    var(Text),
    \+ attvar(Text).

code(Class, Item) -->
    [Item],
    { nonvar(Item), in_class(Class, Item) }.

in_class(Class, Item) :-
    code_of(Item, Code),
    has_class(Class, Code).

has_class(white, Code) :- is_white(Code).
has_class(blank, Code) :- is_blank(Code).
has_class(graph, Code) :- is_graph(Code).
has_class(digit, Code) :- is_digit(Code).
has_class(csym, Code) :- is_csym(Code).

code_of(Item, Code) :-
    (   integer(Item)
    ->  Code = Item
    ;   char_code(Item, Code)
    ).

% This code, or its character.
literal(Code) -->
    [Item],
    {   atom(Item)
    ->  atom_codes(Item, [Code])
    ;   Item = Code
    }.

% ASCII is decided here, on the AIP; only other codes go to the host.
is_white(32).
is_white(0'\t).

is_blank(Code) :-
    (   Code > 127
    ->  code_type(Code, space)
    ;   Code =:= 32
    ->  true
    ;   Code >= 9,
        Code =< 13
    ).

is_graph(Code) :-
    (   Code > 126
    ->  code_type(Code, graph)
    ;   Code > 32
    ).

is_digit(Code) :-
    Code >= 0'0,
    Code =< 0'9.

is_csym(Code) :-
    (   Code >= 0'a,
        Code =< 0'z
    ->  true
    ;   Code > 32,
        code_type(Code, csym)
    ).

%! remainder(-Codes)// is det.
%  All the codes that are left.
remainder(Codes, Codes, []).

%! eos// is semidet.
%  The end of the input.
eos([], []).

%! eol// is semidet.
%  A line end, LF or CRLF, or the end of the input.
eol --> literal(0'\n), !.
eol --> literal(0'\r), literal(0'\n), !.
eol --> eos.

%! white// is semidet.
%  A space or a tab.
white --> code(white, _).

%! whites// is det.
%  Any number of spaces and tabs.
whites --> longest(white, _).

%! blank// is semidet.
%  One layout character, which may be a line end.
blank --> code(blank, _).

%! blanks// is det.
%  Any number of layout characters.
blanks --> longest(blank, _).

%! blanks_to_nl// is semidet.
%  Layout up to and including a newline, or up to the end of the input.
blanks_to_nl --> literal(0'\n), !.
blanks_to_nl --> blank, !, blanks_to_nl.
blanks_to_nl --> eos.

%! nonblank(-Code)// is semidet.
%  One visible character.
nonblank(Code) --> code(graph, Code).

%! nonblanks(-Codes)// is det.
%  All the visible characters that follow.
nonblanks(Codes) --> longest(graph, Codes).

%! digit(?Code)// is semidet.
%  One decimal digit.
digit(Code) --> code(digit, Code).

%! digits(?Codes)// is det.
%  All the decimal digits that follow.
digits([Code|Codes]) --> digit(Code), !, digits(Codes).
digits([]) --> [].

% One or more digits, always as codes.
some_digits([Code|Codes], Tail) --> digit_code(Code), more_digits(Codes, Tail).

more_digits([Code|Codes], Tail) --> digit_code(Code), !, more_digits(Codes, Tail).
more_digits(Tail, Tail) --> [].

digit_code(Code) -->
    [Item],
    { nonvar(Item), code_of(Item, Code), is_digit(Code) }.

signed_digits(Codes, Tail) -->
    (   literal(0'-)
    ->  { Codes = [0'-|Digits] }
    ;   literal(0'+)
    ->  { Codes = Digits }
    ;   { Codes = Digits }
    ),
    some_digits(Digits, Tail).

%! integer(?Integer)// is semidet.
%  Digits with an optional sign. Writes a bound Integer when the text is unbound.
integer(Integer) -->
    (   writing(Integer)
    ->  atom(Integer)
    ;   signed_digits(Codes, []),
        { number_codes(Integer, Codes) }
    ).

writing(Value, Text, Text) :-
    nonvar(Value),
    is_unwritten(Text).

%! float(?Float)// is semidet.
%  As number//1, but the value is always a float. In the dialect `swi` the text must be one.
float(Float) -->
    (   writing(Float)
    ->  atom(Float)
    ;   number(Number),
        { \+ ( integer(Number), current_prolog_flag(dialect, swi) ),
          Float is float(Number)
        }
    ).

%! number(?Number)// is semidet.
%  An integer with an optional fraction and exponent. Writes a bound Number likewise.
number(Number) -->
    (   writing(Number)
    ->  atom(Number)
    ;   signed_digits(Codes, Rest),
        fraction_and_exponent(Rest),
        { number_codes(Number, Codes) }
    ).

fraction_and_exponent([0'.|Codes]) -->
    literal(0'.), some_digits(Codes, Rest),
    !,
    (   exponent(Rest)
    ->  []
    ;   { Rest = [] }
    ).
fraction_and_exponent([0'., 0'0|Codes]) --> exponent(Codes), !.
fraction_and_exponent([]) --> [].

exponent([0'e|Codes]) --> ( literal(0'e) -> [] ; literal(0'E) ), signed_digits(Codes, []).

%! xdigit(?Weight)// is semidet.
%  One hexadecimal digit, of value Weight. Writes a bound Weight when the text is unbound.
xdigit(Weight) -->
    (   writing(Weight)
    ->  { between(0, 15, Weight) },
        formatted('~16r', Weight)
    ;   [Item],
        { nonvar(Item), code_of(Item, Code), weight(Code, Weight) }
    ).

weight(Code, Weight) :-
    (   is_digit(Code)
    ->  Weight is Code - 0'0
    ;   Lower is Code \/ 32,
        Lower >= 0'a,
        Lower =< 0'f,
        Weight is Lower - 0'a + 10
    ).

%! xdigits(-Weights)// is det.
%  The values of all the hexadecimal digits that follow.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

%! xinteger(?Integer)// is semidet.
%  A hexadecimal integer, in the dialect `swi` with an optional sign. Writes a bound Integer when
%  the text is unbound.
xinteger(Integer) -->
    (   writing(Integer)
    ->  formatted('~16r', Integer)
    ;   sign(Sign),
        xdigit(First),
        xdigits(Weights),
        { foldl(shift_in, Weights, First, Magnitude),
          Integer is Sign * Magnitude
        }
    ).

sign(Sign) -->
    (   ( literal(0'-), { Sign = -1 } ; literal(0'+), { Sign = 1 } ),
        { current_prolog_flag(dialect, swi) }
    ->  []
    ;   { Sign = 1 }
    ).

shift_in(Weight, Value0, Value) :-
    Value is Value0 * 16 + Weight.

%! alpha_to_lower(?Lower)// is semidet.
%  A letter, digit or underscore, whose lower case is Lower. In the dialect `swi`, only a letter.
alpha_to_lower(Lower) -->
    (   writing(Lower)
    ->  csym(Lower)
    ;   csym(Item),
        {   code_of(Item, Code),
            \+ ( ( is_digit(Code) ; Code =:= 0'_ ), current_prolog_flag(dialect, swi) ),
            char_code(Char, Code),
            downcase_atom(Char, LowerChar),
            atom_codes(LowerChar, [Lower|_])
        }
    ).

%! csym(?Code)// is semidet.
%  A letter, digit or underscore.
csym(Code) --> code(csym, Code).

%! csyms(-Codes)// is det.
%  All the letters, digits and underscores that follow.
csyms(Codes) --> longest(csym, Codes).

%! prolog_var_name(-Name)// is semidet.
%  The name of a Prolog variable, as an atom.
prolog_var_name(Name) -->
    csyms(Items),
    {   maplist(code_of, Items, [First|Rest]),
        ( First =:= 0'_ -> true ; code_type(First, upper) ),
        atom_codes(Name, [First|Rest])
    }.

%! atom(+Atom)// is semidet.
%  The text of Atom, as write/1 gives it.
atom(Atom) -->
    { nonvar(Atom) },
    formatted('~w', Atom).

formatted(Format, Value, Text, Rest) :-
    format(atom(Atom), Format, [Value]),
    atom_codes(Atom, Codes),
    append(Codes, Rest, Text).
