% Base 64, as RFC 4648 has it.

:- module(base64, [base64/2, base64url/2, base64_encoded/3, base64//1, base64url//1]).

%! base64(?Plain, ?Encoded) is det.
%! base64url(?Plain, ?Encoded) is det.
%  Converts a text of bytes to an atom in base 64, or back. The second has - and _ for + and /.
base64(Plain, Encoded) :-
    base64_encoded(Plain, Encoded, [as(atom), encoding(iso_latin_1)]).

base64url(Plain, Encoded) :-
    base64_encoded(Plain, Encoded, [as(atom), encoding(iso_latin_1), charset(url)]).

%! base64_encoded(?Plain, ?Encoded, +Options) is det.
%  The same, with as(string) or as(atom), encoding(utf8), charset(classic) or charset(url), and
%  padding(true).
base64_encoded(Plain, Encoded, Options) :-
    option(as(Type), Options, string),
    option(encoding(Encoding), Options, utf8),
    option(charset(Alphabet), Options, classic),
    (   nonvar(Plain)
    ->  string_bytes(Plain, Bytes, Encoding),
        encoded(Bytes, Alphabet, Padded, []),
        (   option(padding(false), Options)
        ->  delete(Padded, 0'=, Codes)
        ;   Codes = Padded
        ),
        string_codes(Text, Codes),
        typed(Type, Text, Encoded)
    ;   string_codes(Encoded, Codes),
        decoded(Alphabet, Bytes, Codes, Rest),
        (   Rest = [Code|_]
        ->  char_code(Char, Code),
            syntax_error(base64_char(Code, Char))
        ;   string_bytes(Text, Bytes, Encoding),
            typed(Type, Text, Plain)
        )
    ).

typed(Type, Text, Typed) :-
    (   Type == atom
    ->  atom_string(Atom, Text),
        Typed = Atom
    ;   Typed = Text
    ).

%! base64(?Bytes)// is det.
%! base64url(?Bytes)// is det.
%  The codes are those of Bytes in base 64.
base64(Bytes) -->
    ( { is_list(Bytes) } -> encoded(Bytes, classic) ; decoded(classic, Bytes) ).

base64url(Bytes) -->
    ( { is_list(Bytes) } -> encoded(Bytes, url) ; decoded(url, Bytes) ).

encoded([], _) --> [].
encoded([A|Bytes], Alphabet) -->
    (   { Bytes = [B, C|Rest] }
    ->  digits(4, A << 16 + B << 8 + C, Alphabet),
        encoded(Rest, Alphabet)
    ;   { Bytes = [B] }
    ->  digits(3, A << 10 + B << 2, Alphabet),
        [0'=]
    ;   digits(2, A << 4, Alphabet),
        [0'=, 0'=]
    ).

digits(Count, Bits, Alphabet) -->
    (   { Count =:= 0 }
    ->  []
    ;   { Left is Count - 1,
          Value is Bits >> (6 * Left) /\ 63,
          once(( range(Alphabet, First, Last, Base), Code is First + Value - Base,
                 between(First, Last, Code)
               ))
        },
        [Code],
        digits(Left, Bits, Alphabet)
    ).

% range(Alphabet, First, Last, Base): the codes from First to Last have the values from Base on.
range(_, 0'A, 0'Z, 0).
range(_, 0'a, 0'z, 26).
range(_, 0'0, 0'9, 52).
range(classic, 0'+, 0'+, 62).
range(classic, 0'/, 0'/, 63).
range(url, 0'-, 0'-, 62).
range(url, 0'_, 0'_, 63).

decoded(Alphabet, Bytes) -->
    decoded(0, 0, Alphabet, Bytes).

% Bits holds the Count bits that have been read and are in no byte yet.
decoded(Bits, Count, Alphabet, Bytes) -->
    (   { Count >= 8 }
    ->  { Left is Count - 8,
          Byte is Bits >> Left,
          Low is Bits /\ (1 << Left - 1),
          Bytes = [Byte|Rest]
        },
        decoded(Low, Left, Alphabet, Rest)
    ;   [Code],
        { range(Alphabet, First, Last, Base), between(First, Last, Code) }
    ->  { More is Bits << 6 + Base + Code - First,
          Longer is Count + 6
        },
        decoded(More, Longer, Alphabet, Bytes)
    ;   { Bytes = [] },
        ( [0'=, 0'=] -> [] ; [0'=] -> [] ; [] )
    ).
