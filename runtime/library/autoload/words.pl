% Splits text into words, numbers and marks.

:- module(words, [tokenize_atom/2, readln/1, readln/2, readln/5]).

%! tokenize_atom(+Text, -Tokens) is det.
%  Tokens are the numbers of Text, its runs of letters and digits, and each other mark, as atoms.
tokenize_atom(Text, Tokens) :-
    string_codes(Text, Codes),
    tokens(Found, signed, [], Codes, []),
    Tokens = Found.

%! readln(-Words) is det.
%! readln(-Words, -Last) is det.
%! readln(-Words, -Last, ?Stops, ?WordCodes, ?Case) is det.
%  Reads the words, numbers and marks up to one of the codes Stops, by default a newline. Last is that
%  code, or end_of_file. WordCodes count as letters, by default the underscore. Case may be `lowercase`.
readln(Words) :-
    readln(Words, _).

readln(Words, Last) :-
    readln(Words, Last, _, _, _).

readln(Words, Last, Stops, WordCodes, Case) :-
    given_codes(Stops, [0'\n], Ends),
    given_codes(WordCodes, [0'_], Letters),
    current_input(In),
    read_string(In, Ends, [], Stop, Read),
    (   Case == lowercase
    ->  string_lower(Read, Text)
    ;   Text = Read
    ),
    string_codes(Text, Codes),
    (   Stop < 0
    ->  Ending = [],
        Last = end_of_file
    ;   Ending = [Stop],
        Last = Stop
    ),
    append(Codes, Ending, All),
    tokens(Found, unsigned, Letters, All, []),
    (   Found == [],
        Stop < 0
    ->  Words = [end_of_file]
    ;   Words = Found
    ).

given_codes(Text, Default, Codes) :-
    (   var(Text)
    ->  Codes = Default
    ;   string_codes(Text, Codes)
    ).

tokens(Tokens, Signs, Letters) -->
    (   [Code],
        { code_type(Code, space) }
    ->  tokens(Tokens, Signs, Letters)
    ;   token(Token, Signs, Letters)
    ->  { Tokens = [Token|Rest] },
        tokens(Rest, Signs, Letters)
    ;   { Tokens = [] }
    ).

token(Token, Signs, Letters) -->
    (   ( { Signs == signed }, [0'-] -> { Codes = [0'-|Digits] } ; { Codes = Digits } ),
        digits(Digits, Fraction)
    ->  fraction(Fraction),
        { atom_codes(Text, Codes),
          ( atom_number(Text, Number) -> Token = Number ; Token = Text )
        }
    ;   letters(Codes, Letters),
        { Codes \== [] }
    ->  { atom_codes(Token, Codes) }
    ;   [Code],
        { char_code(Token, Code) }
    ).

digits([Digit|Digits], Tail) -->
    [Digit],
    { between(0'0, 0'9, Digit) },
    ( digits(Digits, Tail) -> [] ; { Digits = Tail } ).

fraction(Codes) -->
    (   [0'.],
        digits(Digits, Exponent)
    ->  { Codes = [0'.|Digits] },
        exponent(Exponent)
    ;   exponent(Exponent),
        { Exponent == [] -> Codes = [] ; Codes = [0'., 0'0|Exponent] }
    ).

exponent(Codes) -->
    (   ( [0'e] ; [0'E] ),
        ( [0'-], { Codes = [0'e, 0'-|Digits] } ; ( [0'+] ; [] ), { Codes = [0'e|Digits] } ),
        digits(Digits, [])
    ->  []
    ;   { Codes = [] }
    ).

letters(Codes, Letters) -->
    (   [Code],
        { Code =\= 0'_, code_type(Code, alnum) ; memberchk(Code, Letters) }
    ->  { Codes = [Code|Rest] },
        letters(Rest, Letters)
    ;   { Codes = [] }
    ).
