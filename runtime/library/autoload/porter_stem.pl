% Reduces English words to their stems, by M. F. Porter's algorithm of 1980 with its later amendments.
%
% A word is kept as its letters from the last to the first, so that a suffix is the front of a list.

:- module(porter_stem, [porter_stem/2, unaccent_atom/2, atom_to_stem_list/2]).

:- reexport(library(words), [tokenize_atom/2]).

%! porter_stem(+Word, -Stem) is det.
%  Stem is Word in lower case, without its accents and its suffixes.
porter_stem(Word, Stem) :-
    unaccent_atom(Word, Plain),
    downcase_atom(Plain, Lower),
    atom_chars(Lower, Letters),
    (   Letters = [_, _, _|_]
    ->  reverse(Letters, Whole),
        foldl(step, [plural, participle, y, double, single, last, e, l], Whole, Left),
        reverse(Left, Kept),
        atom_chars(Stem, Kept)
    ;   Stem = Lower
    ).

%! atom_to_stem_list(+Text, -Stems) is det.
%  Stems has the stem of each word of Text, and its numbers.
atom_to_stem_list(Text, Stems) :-
    tokenize_atom(Text, Tokens),
    convlist(token_stem, Tokens, Stems).

token_stem(Token, Stem) :-
    (   number(Token)
    ->  Stem = Token
    ;   sub_atom(Token, 0, 1, _, First),
        char_type(First, alnum),
        porter_stem(Token, Stem)
    ).

%! unaccent_atom(+Text, -Plain) is det.
%  Plain has ASCII letters in place of the accented letters and the ligatures of Latin-1.
unaccent_atom(Text, Plain) :-
    string_chars(Text, Letters),
    maplist(unaccented, Letters, Parts),
    atomic_list_concat(Parts, Joined),
    Plain = Joined.

unaccented(Letter, Plain) :-
    (   Letter @> '~',
        accents(Found, Accented),
        sub_atom(Accented, _, 1, _, Letter)
    ->  Plain = Found
    ;   Plain = Letter
    ).

accents(Plain, Accented) :-
    member(Plain-Accented,
           [ a-'àáâãäå', ae-'æ', c-'ç', e-'èéêë', i-'ìíîï', n-'ñ', o-'òóôõöø', ss-'ß', u-'ùúûü',
             y-'ýÿ', 'A'-'ÀÁÂÃÄÅ', 'AE'-'Æ', 'C'-'Ç', 'E'-'ÈÉÊË', 'I'-'ÌÍÎÏ', 'N'-'Ñ',
             'O'-'ÒÓÔÕÖØ', 'U'-'ÙÚÛÜ', 'Y'-'Ý', d-'ð', 'D'-'Ð'
           ]).

step(Step, Word, Result) :-
    (   shortened(Step, Word, Shorter)
    ->  Result = Shorter
    ;   Result = Word
    ).

shortened(plural, [s|Rest], Word) :-
    (   Rest = [e, s, s|Stem]
    ->  Word = [s, s|Stem]
    ;   Rest = [e, i|Stem]
    ->  Word = [i|Stem]
    ;   Rest \= [s|_],
        Word = Rest
    ).
shortened(participle, Word, Result) :-
    (   Word = [d, e, e|Stem]
    ->  measure_exceeds(Stem, 0),
        Result = [e, e|Stem]
    ;   ( Word = [d, e|Stem] ; Word = [g, n, i|Stem] ),
        has_vowel(Stem),
        mended(Stem, Result)
    ).
shortened(y, [y|Stem], [i|Stem]) :-
    has_vowel(Stem).
shortened(double, Word, Result) :-
    replaced([ ational-ate, tional-tion, enci-ence, anci-ance, izer-ize, bli-ble, alli-al,
               entli-ent, eli-e, ousli-ous, ization-ize, ation-ate, ator-ate, alism-al,
               iveness-ive, fulness-ful, ousness-ous, aliti-al, iviti-ive, biliti-ble, logi-log
             ], Word, Result).
shortened(single, Word, Result) :-
    replaced([icate-ic, ative-'', alize-al, iciti-ic, ical-ic, ful-'', ness-''], Word, Result).
shortened(last, Word, Stem) :-
    member(Suffix, [ al, ance, ence, er, ic, able, ible, ant, ement, ment, ent, ion, ou, ism, ate,
                     iti, ous, ive, ize
                   ]),
    ends_in(Suffix, Stem, Word),
    !,
    ( Suffix == ion -> Stem = [Before|_], memberchk(Before, [s, t]) ; true ),
    measure_exceeds(Stem, 1).
shortened(e, [e|Stem], Stem) :-
    (   measure_exceeds(Stem, 1)
    ;   measure_exceeds(Stem, 0),
        \+ ends_short(Stem)
    ).
shortened(l, [l, l|Stem], [l|Stem]) :-
    measure_exceeds([l|Stem], 1).

% What is left without -ed or -ing may need an e back, or lose a doubled consonant.
mended(Stem, Word) :-
    (   ( Stem = [t, a|_] ; Stem = [l, b|_] ; Stem = [z, i|_] )
    ->  Word = [e|Stem]
    ;   Stem = [Letter, Letter|Rest],
        kinds(Stem, [consonant|_])
    ->  ( memberchk(Letter, [l, s, z]) -> Word = Stem ; Word = [Letter|Rest] )
    ;   ends_short(Stem),
        \+ measure_exceeds(Stem, 1)
    ->  Word = [e|Stem]
    ;   Word = Stem
    ).

% Only the first suffix that fits is tried.
replaced(Suffixes, Word, Result) :-
    member(Old-New, Suffixes),
    ends_in(Old, Stem, Word),
    !,
    measure_exceeds(Stem, 0),
    ends_in(New, Stem, Result).

ends_in(Suffix, Stem, Word) :-
    atom_chars(Suffix, Letters),
    reverse(Letters, Backwards),
    append(Backwards, Stem, Word).

% A y is a vowel after a consonant.
kinds([], []).
kinds([Letter|Before], [Kind|Kinds]) :-
    kinds(Before, Kinds),
    (   ( memberchk(Letter, [a, e, i, o, u]) ; Letter == y, Kinds = [consonant|_] )
    ->  Kind = vowel
    ;   Kind = consonant
    ).

has_vowel(Stem) :-
    kinds(Stem, Kinds),
    memberchk(vowel, Kinds).

% The measure of a stem is how often a consonant follows a vowel in it.
measure_exceeds(Stem, Least) :-
    kinds(Stem, Kinds),
    aggregate_all(count, nextto(consonant, vowel, Kinds), Measure),
    Measure > Least.

ends_short(Stem) :-
    kinds(Stem, [consonant, vowel, consonant|_]),
    Stem = [Last|_],
    \+ memberchk(Last, [w, x, y]).
