% The digests MD5, SHA-1 and SHA-2.

:- module(digests, [md5_hash/3, sha_hash/3, file_sha1/2, hash_atom/2, variant_sha1/2]).

%! md5_hash(+Text, -Hash, +Options) is det.
%  Hash is the MD5 digest of Text, as an atom of hexadecimal digits. The option is encoding(utf8) or
%  encoding(octet).
md5_hash(Text, Hash, Options) :-
    option(encoding(Encoding), Options, utf8),
    '$digest'(md5, Text, Encoding, Bytes),
    hash_atom(Bytes, Hash).

%! sha_hash(+Text, -Bytes, +Options) is det.
%  Bytes is a digest of Text. The options are encoding, as for md5_hash/3, and algorithm(sha1),
%  `sha224`, `sha256`, `sha384` or `sha512`.
sha_hash(Text, Bytes, Options) :-
    option(algorithm(Algorithm), Options, sha1),
    option(encoding(Encoding), Options, utf8),
    '$digest'(Algorithm, Text, Encoding, Bytes).

%! file_sha1(+File, -Hash) is det.
%  Hash is the SHA-1 digest of the bytes of File, as an atom of hexadecimal digits.
file_sha1(File, Hash) :-
    read_file_to_codes(File, Content, [type(binary)]),
    '$digest'(sha1, Content, octet, Bytes),
    hash_atom(Bytes, Hash).

%! hash_atom(+Bytes, -Atom) is det.
%  Atom has two hexadecimal digits for each byte.
hash_atom(Bytes, Atom) :-
    must_be(list, Bytes),
    digits(Bytes, Digits),
    atom_codes(Atom, Digits).

digits([], []).
digits([Byte|Bytes], [High, Low|Digits]) :-
    (   integer(Byte),
        Byte >> 8 =:= 0
    ->  Upper is Byte >> 4,
        Lower is Byte /\ 15,
        digit(Upper, High),
        digit(Lower, Low),
        digits(Bytes, Digits)
    ;   must_be(between(0, 255), Byte)
    ).

digit(Weight, Code) :-
    (   Weight < 10
    ->  Code is 0'0 + Weight
    ;   Code is 0'a + Weight - 10
    ).

%! variant_sha1(@Term, -Hash) is det.
%  Hash is an atom of 40 hexadecimal digits, which is the same for the variants of Term.
variant_sha1(Term, Hash) :-
    must_be(acyclic, Term),
    term_variables(Term, Variables),
    foldl(named, Variables, Names, 0, _),
    format(codes(Codes), '~W', [Term, [quoted(true), ignore_ops(true), variable_names(Names)]]),
    '$digest'(sha1, Codes, utf8, Bytes),
    hash_atom(Bytes, Hash).

named(Variable, Name = Variable, Number, Next) :-
    atomic_list_concat(['V', Number], Name),
    Next is Number + 1.
