% Encodes 100,000 characters of every width in UTF-8 and decodes them, ten times.

:- use_module(library(utf8)).

bench :-
    findall(Code, ( between(1, 25000, _), member(Code, [0x61, 0xE9, 0x20AC, 0x1F600]) ), Codes),
    forall(between(1, 10, _),
           ( phrase(utf8_codes(Codes), Bytes),
             phrase(utf8_codes(Decoded), Bytes),
             Decoded == Codes
           )).
