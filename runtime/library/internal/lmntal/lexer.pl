% Splits LMNtal text into tokens.
%
% A token is Kind-Line, where Kind is name(Atom), number(N), string(Atom), link(Atom),
% context('$p'), rules('@p'), sign(Atom) for punctuation and operators, or end.

:- module(lmntal_lexer, [tokens/2, plain_name/1]).

:- use_module(library(lmntal/problem)).

%! tokens(+Codes, -Tokens) is det.
%  Tokens are those of the text Codes, followed by `end`.
tokens(Codes, Tokens) :-
    tokens(Codes, 1, Tokens).

tokens([], Line, [end-Line]).
tokens([Code|Codes], Line, Tokens) :-
    class(Code, Class),
    token(Class, Code, Codes, Line, Tokens).

%! plain_name(+Atom) is semidet.
%  Atom reads as a name without quotes.
plain_name(Atom) :-
    atom_codes(Atom, [First|Codes]),
    class(First, lower),
    word(_, Codes, []).

class(Code, Class) :-
    (   Code >= 0'a, Code =< 0'z -> Class = lower
    ;   Code >= 0'A, Code =< 0'Z -> Class = upper
    ;   Code >= 0'0, Code =< 0'9 -> Class = digit
    ;   special(Code, Special) -> Class = Special
    ;   Code < 128 -> Class = sign
    ;   Code >= 0x2018, Code =< 0x201F -> Class = curly_quote
    ;   char_code(Char, Code), char_type(Char, alpha) -> Class = lower
    ;   Class = sign
    ).

special(0'_, upper).
special(0'\n, newline).
special(0'\r, newline).
special(32, blank).
special(0'\t, blank).
special(0'\f, blank).
special(0x1A, blank).                   % Ctrl-Z, with which DOS editors end a file
special(0xA0, blank).
special(0x3000, blank).
special(0xFEFF, blank).
special(0'%, comment).
special(0'#, comment).
special(0'/, slash).
special(0'}, brace).
special(39, quote).
special(34, quote).
special(0'$, context).
special(0'@, rules).

token(blank, _, Codes, Line, Tokens) :-
    tokens(Codes, Line, Tokens).
token(newline, Code, Codes, Line, Tokens) :-
    line_end([Code|Codes], Rest),
    Next is Line + 1,
    tokens(Rest, Next, Tokens).
token(comment, Code, Codes, Line, Tokens) :-
    (   Code == 0'#, Codes = [34|_]
    ->  unsupported(Line, character_literals)
    ;   skip_line(Codes, Rest),
        tokens(Rest, Line, Tokens)
    ).
token(slash, Code, Codes, Line, Tokens) :-
    (   Codes = [0'/|_]
    ->  token(comment, Code, Codes, Line, Tokens)
    ;   Codes = [0'*|Inside]
    ->  skip_comment(Inside, Line, Line, Next, Rest),
        tokens(Rest, Next, Tokens)
    ;   token(sign, Code, Codes, Line, Tokens)
    ).
token(brace, _, Codes, Line, [sign(Sign)-Line|Tokens]) :-
    (   Codes = [0'/|Rest], \+ Rest = [0'/|_], \+ Rest = [0'*|_]
    ->  Sign = '}/'
    ;   Sign = '}', Rest = Codes
    ),
    tokens(Rest, Line, Tokens).
token(lower, Code, Codes, Line, [name(Name)-Line|Tokens]) :-
    word(Word, Codes, Rest),
    atom_codes(Name, [Code|Word]),
    (   Rest = [0'., Next|_], class(Next, lower)
    ->  unsupported(Line, modules)
    ;   tokens(Rest, Line, Tokens)
    ).
token(upper, Code, Codes, Line, [link(Name)-Line|Tokens]) :-
    word(Word, Codes, Rest),
    atom_codes(Name, [Code|Word]),
    tokens(Rest, Line, Tokens).
token(digit, Code, Codes, Line, [number(Number)-Line|Tokens]) :-
    (   numeral(Number, [Code|Codes], Rest), word([], Rest, _)
    ->  tokens(Rest, Line, Tokens)
    ;   malformed(Line, 'a number is malformed or out of range', [])
    ).
token(quote, Quote, Codes, Line, [Kind-Line|Tokens]) :-
    quoted(Codes, Quote, Line, Text, Rest),
    quoted_kind(Quote, Text, Kind),
    tokens(Rest, Line, Tokens).
token(context, Code, Codes, Line, [context(Name)-Line|Tokens]) :-
    context_name(Code, Codes, Line, Name, Rest),
    tokens(Rest, Line, Tokens).
token(rules, Code, Codes, Line, [Kind-Line|Tokens]) :-
    (   Codes = [0'@|Rest]
    ->  Kind = sign('@@')
    ;   Codes = [34|_]
    ->  unsupported(Line, remote_membranes)
    ;   Kind = rules(Name),
        context_name(Code, Codes, Line, Name, Rest)
    ),
    tokens(Rest, Line, Tokens).
token(sign, Code, Codes, Line, [sign(Sign)-Line|Tokens]) :-
    (   foreign_sign(Code, Feature, Codes, _)
    ->  unsupported(Line, Feature)
    ;   sign(Code, Sign, Codes, Rest)
    ->  tokens(Rest, Line, Tokens)
    ;   Code > 32
    ->  malformed(Line, 'unexpected character ~c (code ~d)', [Code, Code])
    ;   malformed(Line, 'unexpected control character (code ~d): is this a text file?', [Code])
    ).
token(curly_quote, _, _, Line, _) :-
    malformed(Line, 'a curly quote: write a straight one', []).

line_end([0'\n|Rest], Rest).
line_end([0'\r|Codes], Rest) :-
    (   Codes = [0'\n|After] -> Rest = After ; Rest = Codes ).

skip_line(Codes, Rest) :-
    (   Codes = [Code|More], Code \== 0'\n, Code \== 0'\r
    ->  skip_line(More, Rest)
    ;   Rest = Codes
    ).

skip_comment(Codes, Start, Line0, Line, Rest) :-
    (   Codes = [0'*, 0'/|After]
    ->  Line = Line0, Rest = After
    ;   line_end(Codes, More)
    ->  Line1 is Line0 + 1,
        skip_comment(More, Start, Line1, Line, Rest)
    ;   Codes = [_|More]
    ->  skip_comment(More, Start, Line0, Line, Rest)
    ;   malformed(Start, 'a comment is never closed', [])
    ).

word(Word, Codes, Rest) :-
    (   Codes = [Code|More], class(Code, Class), word_class(Class)
    ->  Word = [Code|Tail],
        word(Tail, More, Rest)
    ;   Word = [], Rest = Codes
    ).

word_class(lower).
word_class(upper).
word_class(digit).

context_name(Sigil, Codes, Line, Name, Rest) :-
    word(Word, Codes, Rest),
    (   Word == []
    ->  malformed(Line, 'expected a name after ~c', [Sigil])
    ;   atom_codes(Name, [Sigil|Word])
    ).

numeral(Number) -->
    (   "0x"
    ->  word(Digits),
        { Codes = [0'0, 0'x|Digits] }
    ;   digits(Codes, Tail),
        (   ".", digits(Fraction, Exponent)
        ->  { Tail = [0'.|Fraction] },
            (   exponent(Exponent) -> [] ; { Exponent = [] } )
        ;   exponent(Exponent)
        ->  { Tail = [0'., 0'0|Exponent] }
        ;   { Tail = [] }
        )
    ),
    { catch(number_codes(Number, Codes), error(_, _), fail) }.

exponent([0'e|Codes]) -->
    (   "e" -> [] ; "E" ),
    (   "-" -> { Codes = [0'-|Digits] } ; "+" -> { Codes = Digits } ; { Codes = Digits } ),
    digits(Digits, []).

digits([Digit|Digits], Tail) -->
    [Digit],
    { Digit >= 0'0, Digit =< 0'9 },
    (   digits(Digits, Tail) -> [] ; { Digits = Tail } ).

quoted(Codes, Quote, Line, Text, Rest) :-
    (   Codes = [39, 39|More], Quote == 39
    ->  Text = [Quote|Tail],
        quoted(More, Quote, Line, Tail, Rest)
    ;   Codes = [Quote|After]
    ->  Text = [], Rest = After
    ;   Codes = [0'\\, Letter|More]
    ->  (   escape(Letter, Code) -> true ; malformed(Line, 'unknown escape \\~c', [Letter]) ),
        Text = [Code|Tail],
        quoted(More, Quote, Line, Tail, Rest)
    ;   Codes = [Code|More], \+ line_end(Codes, _)
    ->  Text = [Code|Tail],
        quoted(More, Quote, Line, Tail, Rest)
    ;   malformed(Line, 'a quotation is not closed on its line', [])
    ).

escape(0'n, 0'\n).
escape(0'r, 0'\r).
escape(0't, 0'\t).
escape(0'f, 0'\f).
escape(0'\\, 0'\\).
escape(34, 34).
escape(39, 39).

% Single quotes only delimit a name, so '3' is the number 3.
quoted_kind(34, Text, string(Atom)) :-
    atom_codes(Atom, Text).
quoted_kind(39, Text, Kind) :-
    (   numeral(Number, Text, [])
    ->  Kind = number(Number)
    ;   Text = [0'-|Digits], numeral(Magnitude, Digits, [])
    ->  Number is -Magnitude,
        Kind = number(Number)
    ;   atom_codes(Name, Text),
        Kind = name(Name)
    ).

foreign_sign(0'!, hyperlinks) --> [].
foreign_sign(0'>, hyperlinks) --> ( "<" ; ">" ; "*<" ; "+<" ).
foreign_sign(0'<, hyperlinks) --> "<".
foreign_sign(0'[, inline_code) --> ":".
foreign_sign(0'\\, negative_conditions) --> "+".

% The signs are a fixed set and the longest wins, so `=-.` is `=` and then `-.`.
sign(0'(, '(') --> [].
sign(0'), ')') --> [].
sign(0'[, '[') --> [].
sign(0'], ']') --> [].
sign(0'{, '{') --> [].
sign(0',, ',') --> [].
sign(0'., '.') --> [].
sign(0'|, '|') --> [].
sign(0'^, '^') --> [].
sign(0':, Sign) --> ( "-" -> { Sign = (:-) } ; "=" -> { Sign = (:=) } ; { Sign = (:) } ).
sign(0'+, Sign) --> dotted(+, '+.', Sign).
sign(0'-, Sign) --> dotted(-, '-.', Sign).
sign(0'/, Sign) --> dotted(/, '/.', Sign).
sign(0'<, Sign) --> dotted(<, '<.', Sign).
sign(0'*, Sign) --> ( "*" -> { Sign = (**) } ; dotted(*, '*.', Sign) ).
sign(0'>, Sign) --> ( "=" -> dotted(>=, '>=.', Sign) ; dotted(>, '>.', Sign) ).
sign(0'=, Sign) -->
    (   ":=" -> dotted(=:=, '=:=.', Sign)
    ;   "\\=" -> dotted(=\=, '=\\=.', Sign)
    ;   "<" -> dotted(=<, '=<.', Sign)
    ;   "==" -> { Sign = '===' }
    ;   "=" -> { Sign = (==) }
    ;   { Sign = (=) }
    ).
sign(0'\\, Sign) -->
    (   "===" -> { Sign = '\\===' }
    ;   "==" -> { Sign = (\==) }
    ;   "=" -> { Sign = (\=) }
    ;   { Sign = (\) }
    ).

dotted(Plain, Dotted, Sign) -->
    (   "." -> { Sign = Dotted } ; { Sign = Plain } ).
