% Converts between character codes and their bytes in UTF-8.

:- module(utf8, [utf8_codes//1]).

%! utf8_codes(?Codes)// is semidet.
%  The bytes spell Codes in UTF-8. It encodes the codes that are bound, and decodes the others.
utf8_codes(Codes, Bytes, Rest) :-
    (   Codes = [Code|Others],
        character(Code, Bytes, More)
    ->  utf8_codes(Others, More, Rest)
    ;   Codes = [],
        Rest = Bytes
    ).

character(Code, Bytes, Rest) :-
    (   var(Code)
    ->  Bytes = [First|More],
        decoded(First, Code, More, Rest)
    ;   Code < 0x80
    ->  Bytes = [Code|Rest]
    ;   lead_for(Code, Mark, Shift),
        First is Mark \/ (Code >> Shift),
        Bytes = [First|More],
        put_trail(Shift, Code, More, Rest)
    ).

% Shift bits of Code go into the bytes after the first. The forms of five and six bytes are those of
% the original definition, which reaches beyond Unicode.
lead_for(Code, Mark, Shift) :-
    (   Code < 0x800
    ->  Mark = 0xC0, Shift = 6
    ;   Code < 0x10000
    ->  Mark = 0xE0, Shift = 12
    ;   Code < 0x200000
    ->  Mark = 0xF0, Shift = 18
    ;   Code < 0x4000000
    ->  Mark = 0xF8, Shift = 24
    ;   Code < 0x80000000
    ->  Mark = 0xFC, Shift = 30
    ).

put_trail(Shift, Code, Bytes, Rest) :-
    (   Shift =:= 0
    ->  Bytes = Rest
    ;   Next is Shift - 6,
        Byte is 0x80 \/ ((Code >> Next) /\ 0x3F),
        Bytes = [Byte|More],
        put_trail(Next, Code, More, Rest)
    ).

decoded(First, Code, Bytes, Rest) :-
    (   First < 0x80
    ->  Code = First,
        Rest = Bytes
    ;   trail_length(First, Count),
        High is First /\ (0x3F >> Count),
        get_trail(Count, High, Code, Bytes, Rest)
    ).

trail_length(First, Count) :-
    First >= 0xC0,
    (   First < 0xE0
    ->  Count = 1
    ;   First < 0xF0
    ->  Count = 2
    ;   First < 0xF8
    ->  Count = 3
    ;   First < 0xFC
    ->  Count = 4
    ;   First < 0xFE
    ->  Count = 5
    ).

get_trail(Count, High, Code, Bytes, Rest) :-
    (   Count =:= 0
    ->  Code = High,
        Rest = Bytes
    ;   Bytes = [Byte|More],
        Byte /\ 0xC0 =:= 0x80,
        Bits is (High << 6) \/ (Byte /\ 0x3F),
        Left is Count - 1,
        get_trail(Left, Bits, Code, More, Rest)
    ).
