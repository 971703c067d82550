% The digests MD5, SHA-1 and SHA-256, as RFC 1321 and FIPS 180 define them.
%
% All three pad a message alike, and fold its blocks of sixteen 32-bit words into a state.

:- module(digests, [md5_hash/3, sha_hash/3, hash_atom/2, variant_sha1/2]).

%! md5_hash(+Text, -Hash, +Options) is det.
%  Hash is the MD5 digest of Text, as an atom of hexadecimal digits. The option is encoding(utf8).
md5_hash(Text, Hash, Options) :-
    digest(md5, Text, Options, Bytes),
    hash_atom(Bytes, Hash).

%! sha_hash(+Text, -Bytes, +Options) is det.
%  Bytes is a digest of Text. The options are algorithm(sha1) or algorithm(sha256), and encoding(utf8).
sha_hash(Text, Bytes, Options) :-
    option(algorithm(Algorithm), Options, sha1),
    must_be(oneof([sha1, sha256]), Algorithm),
    digest(Algorithm, Text, Options, Bytes).

%! hash_atom(+Bytes, -Atom) is det.
%  Atom has two hexadecimal digits for each byte.
hash_atom(Bytes, Atom) :-
    must_be(list(between(0, 255)), Bytes),
    foldl(shifted_in, Bytes, 1, Number),
    % The leading one keeps the zeros after it.
    format(codes([_|Digits]), '~16r', [Number]),
    atom_codes(Atom, Digits).

shifted_in(Byte, High, Number) :-
    Number is High << 8 + Byte.

%! variant_sha1(@Term, -Hash) is det.
%  Hash is an atom of 40 hexadecimal digits, which is the same for the variants of Term.
variant_sha1(Term, Hash) :-
    must_be(acyclic, Term),
    term_variables(Term, Variables),
    foldl(named, Variables, Names, 0, _),
    format(codes(Codes), '~W', [Term, [quoted(true), ignore_ops(true), variable_names(Names)]]),
    sha_hash(Codes, Bytes, []),
    hash_atom(Bytes, Hash).

named(Variable, Name = Variable, Number, Next) :-
    atomic_list_concat(['V', Number], Name),
    Next is Number + 1.

digest(Algorithm, Text, Options, Digest) :-
    option(encoding(Encoding), Options, utf8),
    string_bytes(Text, Bytes, Encoding),
    start(Algorithm, Order, First),
    length(Bytes, Length),
    Count is (55 - Length) mod 64,
    length(Zeros, Count),
    maplist(=(0), Zeros),
    append([Bytes, [0x80], Zeros], Padded),
    Low is Length * 8 /\ 0xFFFFFFFF,
    High is Length >> 29,
    ( Order == little -> Last = [Low, High] ; Last = [High, Low] ),
    words(Padded, Order, Words, Last),
    blocks(Words, Algorithm, First, State),
    foldl(word_bytes(Order), State, Found, []),
    Digest = Found.

start(md5, little, [0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476]).
start(sha1, big, [0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0]).
start(sha256, big, State) :-
    maplist(root_bits(2), [2, 3, 5, 7, 11, 13, 17, 19], State).

% The first 32 bits after the point of a root.
root_bits(Degree, Prime, Bits) :-
    Scaled is Prime << (32 * Degree),
    nth_integer_root_and_remainder(Degree, Scaled, Root, _),
    Bits is Root /\ 0xFFFFFFFF.

words([], _, Tail, Tail).
words([A, B, C, D|Bytes], Order, [Word|Words], Tail) :-
    (   Order == big
    ->  Word is A << 24 + B << 16 + C << 8 + D
    ;   Word is D << 24 + C << 16 + B << 8 + A
    ),
    words(Bytes, Order, Words, Tail).

word_bytes(Order, Word) -->
    { A is Word >> 24, B is Word >> 16 /\ 255, C is Word >> 8 /\ 255, D is Word /\ 255 },
    ( { Order == big } -> [A, B, C, D] ; [D, C, B, A] ).

blocks([], _, State, State).
blocks([Word|Words], Algorithm, State0, State) :-
    length(Block, 16),
    append(Block, Rest, [Word|Words]),
    rounds(Algorithm, Block, State0, Mixed),
    maplist(word_sum, State0, Mixed, State1),
    blocks(Rest, Algorithm, State1, State).

word_sum(A, B, Sum) :-
    Sum is (A + B) /\ 0xFFFFFFFF.

% The bits are masked before they are shifted up, so that no value needs a big integer.
rotated(Word, Left, Rotated) :-
    Rotated is (Word /\ (0xFFFFFFFF >> Left)) << Left + Word >> (32 - Left).

rounds(md5, Block, [A, B, C, D], State) :-
    Words =.. [words|Block],
    md5_rounds(0, Words, A, B, C, D, State).
rounds(sha1, Block, State0, State) :-
    schedule(64, sha1, Block, Words),
    foldl(sha1_round, Words, 0-State0, _-State).
rounds(sha256, Block, State0, State) :-
    schedule(48, sha256, Block, Words),
    sha256_constants(Constants),
    foldl(sha256_round, Words, Constants, State0, State).

md5_rounds(Step, Words, A, B, C, D, State) :-
    (   Step =:= 64
    ->  State = [A, B, C, D]
    ;   Quarter is Step >> 4,
        md5_quarter(Quarter, Step, B, C, D, Mixed, Index, Shifts),
        Position is (Index /\ 15) + 1,
        arg(Position, Words, Word),
        Column is (Step /\ 3) + 1,
        arg(Column, Shifts, Shift),
        Next is Step + 1,
        Sum is (A + Mixed + Word + truncate(abs(sin(Next)) * 4294967296)) /\ 0xFFFFFFFF,
        rotated(Sum, Shift, Rotated),
        word_sum(B, Rotated, New),
        md5_rounds(Next, Words, D, New, B, C, State)
    ).

md5_quarter(0, Step, B, C, D, Mixed, Step, s(7, 12, 17, 22)) :-
    Mixed is (B /\ C) \/ (\ B /\ D).
md5_quarter(1, Step, B, C, D, Mixed, Index, s(5, 9, 14, 20)) :-
    Mixed is (D /\ B) \/ (\ D /\ C),
    Index is 5 * Step + 1.
md5_quarter(2, Step, B, C, D, Mixed, Index, s(4, 11, 16, 23)) :-
    Mixed is xor(xor(B, C), D),
    Index is 3 * Step + 5.
md5_quarter(3, Step, B, C, D, Mixed, Index, s(6, 10, 15, 21)) :-
    Mixed is xor(C, B \/ \ D),
    Index is 7 * Step.

% Words is Block and Count more, each of which is made from the sixteen before it.
schedule(Count, Algorithm, Block, Words) :-
    append(Block, Tail, Words),
    extend(Count, Algorithm, Words, Tail).

extend(Count, Algorithm, Window, Tail) :-
    (   Count =:= 0
    ->  Tail = []
    ;   next_word(Algorithm, Window, Word),
        Tail = [Word|Later],
        Window = [_|Moved],
        Left is Count - 1,
        extend(Left, Algorithm, Moved, Later)
    ).

next_word(sha1, [A, _, B, _, _, _, _, _, C, _, _, _, _, D|_], Word) :-
    Mixed is xor(xor(A, B), xor(C, D)),
    rotated(Mixed, 1, Word).
next_word(sha256, [A, B, _, _, _, _, _, _, _, C, _, _, _, _, D|_], Word) :-
    rotations(B, [25, 14], B >> 3, First),
    rotations(D, [15, 13], D >> 10, Second),
    word_sum(A + First, C + Second, Word).

rotations(Word, Lefts, Start, Mixed) :-
    (   Lefts = [Left|Others]
    ->  rotated(Word, Left, Rotated),
        Next is xor(Start, Rotated),
        rotations(Word, Others, Next, Mixed)
    ;   Mixed = Start
    ).

sha1_round(Word, Step-[A, B, C, D, E], Next-[New, A, Turned, C, D]) :-
    (   Step < 20
    ->  Mixed is ((B /\ C) \/ (\ B /\ D)) + 0x5A827999
    ;   Step < 40
    ->  Mixed is xor(xor(B, C), D) + 0x6ED9EBA1
    ;   Step < 60
    ->  Mixed is ((B /\ C) \/ (B /\ D) \/ (C /\ D)) + 0x8F1BBCDC
    ;   Mixed is xor(xor(B, C), D) + 0xCA62C1D6
    ),
    rotated(A, 5, Rotated),
    New is (Rotated + Mixed + E + Word) /\ 0xFFFFFFFF,
    rotated(B, 30, Turned),
    Next is Step + 1.

sha256_round(Word, Constant, [A, B, C, D, E, F, G, H], [NewA, A, B, C, NewE, E, F, G]) :-
    rotations(E, [26, 21, 7], 0, FromE),
    rotations(A, [30, 19, 10], 0, FromA),
    Sum is H + FromE + ((E /\ F) \/ (\ E /\ G)) + Constant + Word,
    NewA is (Sum + FromA + ((A /\ B) \/ (A /\ C) \/ (B /\ C))) /\ 0xFFFFFFFF,
    word_sum(D, Sum, NewE).

:- dynamic known_constants/1.

sha256_constants(Constants) :-
    (   known_constants(Constants)
    ->  true
    ;   findall(Prime, ( between(2, 311, Prime), is_prime(Prime) ), Primes),
        maplist(root_bits(3), Primes, Constants),
        assertz(known_constants(Constants))
    ).

is_prime(Number) :-
    \+ ( between(2, 17, Divisor), Divisor < Number, Number mod Divisor =:= 0 ).
