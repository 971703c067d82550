% Parses JSON from a stream, with one character of lookahead.
%
% How is reading(StringType, constants(Null, True, False)). A comma may end a list or an object.

:- module(json_reader, [read_json/4]).

% Only a number has no closing character, so only there must the stream be peeked at.
read_json(Stream, How, AtEnd, Term) :-
    (   peek_code(Stream, 0xFEFF)
    ->  get_code(Stream, _)
    ;   true
    ),
    next(Stream, Code),
    (   Code =:= -1
    ->  (   AtEnd == error
        ->  fault(Stream, json(unexpected_end_of_file))
        ;   Term = AtEnd
        )
    ;   starts_number(Code)
    ->  peeked_numeral(Stream, Codes),
        numeral_value([Code|Codes], Stream, Term)
    ;   delimited(Code, Stream, How, Term)
    ).

% Code is that of the next character that is not white space.
next(Stream, Code) :-
    get_code(Stream, First),
    skip_space(First, Stream, Code).

skip_space(First, Stream, Code) :-
    (   First =< 0'\s,
        is_space(First)
    ->  next(Stream, Code)
    ;   Code = First
    ).

is_space(0'\s).
is_space(0'\n).
is_space(0'\t).
is_space(0'\r).

% Reads the value that starts with First, and the character After it.
value(First, Stream, How, Term, After) :-
    (   starts_number(First)
    ->  get_code(Stream, Second),
        numeral(Second, Stream, Codes, End),
        numeral_value([First|Codes], Stream, Term),
        skip_space(End, Stream, After)
    ;   delimited(First, Stream, How, Term),
        next(Stream, After)
    ).

delimited(0'", Stream, reading(Type, _), Term) :-
    !,
    string_body(Stream, Codes),
    (   Type == atom
    ->  atom_codes(Term, Codes)
    ;   string_codes(Term, Codes)
    ).
delimited(0'{, Stream, How, json(Pairs)) :-
    !,
    next(Stream, First),
    pairs(First, Stream, How, Pairs).
delimited(0'[, Stream, How, Items) :-
    !,
    next(Stream, First),
    items(First, Stream, How, Items).
delimited(0'n, Stream, reading(_, constants(Null, _, _)), Null) :-
    !,
    rest_of_word("ull", Stream, null).
delimited(0't, Stream, reading(_, constants(_, True, _)), True) :-
    !,
    rest_of_word("rue", Stream, true).
delimited(0'f, Stream, reading(_, constants(_, _, False)), False) :-
    !,
    rest_of_word("alse", Stream, false).
delimited(_, Stream, _, _) :-
    fault(Stream, json(illegal_json)).

rest_of_word([], _, _).
rest_of_word([Wanted|Codes], Stream, Word) :-
    get_code(Stream, Code),
    (   Code =:= Wanted
    ->  rest_of_word(Codes, Stream, Word)
    ;   fault(Stream, json(json_expected(Word)))
    ).

items(First, Stream, How, Items) :-
    (   First =:= 0']
    ->  Items = []
    ;   Items = [Item|Others],
        value(First, Stream, How, Item, After),
        (   After =:= 0',
        ->  next(Stream, Next),
            items(Next, Stream, How, Others)
        ;   After =:= 0']
        ->  Others = []
        ;   fault(Stream, json(illegal_array))
        )
    ).

pairs(First, Stream, How, Pairs) :-
    (   First =:= 0'}
    ->  Pairs = []
    ;   Pairs = [Key = Value|Others],
        key(First, Stream, Key),
        next(Stream, Start),
        value(Start, Stream, How, Value, After),
        (   After =:= 0',
        ->  next(Stream, Next),
            pairs(Next, Stream, How, Others)
        ;   After =:= 0'}
        ->  Others = []
        ;   fault(Stream, json(illegal_object))
        )
    ).

key(First, Stream, Key) :-
    (   First =:= 0'",
        string_body(Stream, Codes),
        next(Stream, Colon),
        Colon =:= 0':
    ->  atom_codes(Key, Codes)
    ;   fault(Stream, json(illegal_json))
    ).

string_body(Stream, Codes) :-
    get_code(Stream, Code),
    (   Code =:= 0'"
    ->  Codes = []
    ;   Code =:= 0'\\
    ->  get_code(Stream, Letter),
        (   escape(Letter, Stream, Meant)
        ->  Codes = [Meant|Rest],
            string_body(Stream, Rest)
        ;   fault(Stream, json(illegal_string_escape))
        )
    ;   Code >= 0
    ->  Codes = [Code|Rest],
        string_body(Stream, Rest)
    ;   fault(Stream, json(eof_in_string))
    ).

escape(0'", _, 0'").
escape(0'\\, _, 0'\\).
escape(0'/, _, 0'/).
escape(0'b, _, 0'\b).
escape(0'f, _, 0'\f).
escape(0'n, _, 0'\n).
escape(0'r, _, 0'\r).
escape(0't, _, 0'\t).
escape(0'u, Stream, Code) :-
    hexadecimal(4, Stream, 0, Unit),
    (   Unit >> 11 =\= 0xD800 >> 11
    ->  Code = Unit
    ;   % Half of a surrogate pair is no character.
        Unit < 0xDC00,
        get_code(Stream, 0'\\),
        get_code(Stream, 0'u),
        hexadecimal(4, Stream, 0, Low),
        Low >> 10 =:= 0xDC00 >> 10,
        Code is 0x10000 + ((Unit - 0xD800) << 10) + Low - 0xDC00
    ).

hexadecimal(Count, Stream, Before, Value) :-
    (   Count =:= 0
    ->  Value = Before
    ;   get_code(Stream, Code),
        Code >= 0,
        code_type(Code, xdigit(Weight)),
        After is Before * 16 + Weight,
        Left is Count - 1,
        hexadecimal(Left, Stream, After, Value)
    ).

starts_number(Code) :-
    Code =< 0'9,
    (   Code >= 0'0
    ->  true
    ;   Code =:= 0'-
    ).

in_numeral(Code) :-
    (   Code >= 0'0,
        Code =< 0'9
    ->  true
    ;   numeral_mark(Code)
    ).

numeral_mark(0'.).
numeral_mark(0'-).
numeral_mark(0'+).
numeral_mark(0'e).
numeral_mark(0'E).

numeral(Code, Stream, Codes, End) :-
    (   in_numeral(Code)
    ->  Codes = [Code|Rest],
        get_code(Stream, Next),
        numeral(Next, Stream, Rest, End)
    ;   Codes = [],
        End = Code
    ).

peeked_numeral(Stream, Codes) :-
    peek_code(Stream, Code),
    (   in_numeral(Code)
    ->  get_code(Stream, _),
        Codes = [Code|Rest],
        peeked_numeral(Stream, Rest)
    ;   Codes = []
    ).

numeral_value(Codes, Stream, Number) :-
    (   small_integer(Codes, 0, Integer)
    ->  Number = Integer
    ;   prolog_numeral(Codes, Spelled),
        name(Found, Spelled),
        number(Found)
    ->  Number = Found
    ;   fault(Stream, illegal_number)
    ).

small_integer([], Value, Value).
small_integer([Code|Codes], Before, Value) :-
    Code >= 0'0,
    Code =< 0'9,
    Before < 1000000000000000,
    After is Before * 10 + Code - 0'0,
    small_integer(Codes, After, Value).

% Prolog wants a fraction before an exponent, and no point without a fraction.
prolog_numeral([], []).
prolog_numeral([Code|Codes], Spelled) :-
    (   Code =:= 0'.
    ->  ( Codes == [] -> Spelled = [] ; Spelled = [Code|Codes] )
    ;   Code > 0'9
    ->  Spelled = [0'., 0'0, Code|Codes]
    ;   Spelled = [Code|Rest],
        prolog_numeral(Codes, Rest)
    ).

fault(Stream, Cause) :-
    line_count(Stream, Line),
    line_position(Stream, Column),
    (   stream_property(Stream, position('$stream_position'(LineStart, _, _, InLine)))
    ->  Characters is LineStart + InLine
    ;   Characters = 0
    ),
    throw(error(syntax_error(Cause), stream(Stream, Line, Column, Characters))).
