% The formatted output of Edinburgh Prolog, which is older than format/2.

:- module(writef, [writef/1, writef/2, swritef/2, swritef/3]).

%! writef(+Format) is det.
%! writef(+Format, +Arguments) is det.
%  Writes Format, in which %w, %q, %p, %t, %d, %s, %n and %r take arguments, as do %8l, %8r and %8c,
%  which pad to a width. It also reads the escapes \n, \l, \r, \t, \\, \% and \65.
writef(Format) :-
    writef(Format, []).

writef(Format, Arguments) :-
    translated(Format, Arguments, Pattern, Items),
    format(Pattern, Items).

%! swritef(-String, +Format) is det.
%! swritef(-String, +Format, +Arguments) is det.
%  String is what writef/2 would write.
swritef(String, Format) :-
    swritef(String, Format, []).

swritef(String, Format, Arguments) :-
    translated(Format, Arguments, Pattern, Items),
    format(string(String), Pattern, Items).

% One call of format/2 with Pattern and Items writes it all.
translated(Format, Arguments, Pattern, Items) :-
    string_codes(Format, Codes),
    pattern(Codes, Arguments, Pattern, Items).

% What is no directive, or lacks its argument, is written as it stands.
pattern([], _, [], []).
pattern([Code|Codes], Arguments, Pattern, Items) :-
    (   Code =:= 0'%,
        directive(Codes, Rest, Arguments, Others, Directive, Items, Later)
    ->  append(Directive, More, Pattern),
        pattern(Rest, Others, More, Later)
    ;   Code =:= 0'\\,
        escape(Codes, Meant, Rest)
    ->  literal(Meant, Pattern, More),
        pattern(Rest, Arguments, More, Items)
    ;   literal(Code, Pattern, More),
        pattern(Codes, Arguments, More, Items)
    ).

literal(Code) -->
    ( { Code =:= 0'~ } -> "~~" ; [Code] ).

directive([Letter|Codes], Rest, Arguments, Others, Directive) -->
    (   action(Letter, Arguments, Others, Directive)
    ->  { Rest = Codes }
    ;   { decimal([Letter|Codes], 9, Width, [Side|Rest]),
          Arguments = [Item|Others],
          format(codes(Text), '~w', [Item]),
          length(Text, Length),
          Spare is Width - Length,
          Lower is Side \/ 0x20,
          padding(Lower, Spare, Before, After),
          Directive = "~*c~s~*c"
        },
        [Before, 0'\s, Text, After, 0'\s]
    ).

action(0'w, [Term|Others], Others, "~w") --> [Term].
action(0'q, [Term|Others], Others, "~q") --> [Term].
action(0'p, [Term|Others], Others, "~p") --> [Term].
action(0't, [Term|Others], Others, "~p") --> [Term].
action(0'd, [Term|Others], Others, "~k") --> [Term].
action(0's, [Codes|Others], Others, "~s") --> { is_list(Codes) }, [Codes].
action(0'n, [Char|Others], Others, "~@") --> [put(Char)].
action(0'r, [Term, Count|Others], Others, "~@") --> [forall(between(1, Count, _), write(Term))].
action(0'f, Others, Others, "~@") --> [ttyflush].

% An item that fills its width is still set off by a space.
padding(0'l, Spare, 0, After) :-
    After is max(1, Spare).
padding(0'r, Spare, Before, 0) :-
    Before is max(1, Spare).
padding(0'c, Spare, Before, After) :-
    Before is max(1, (Spare + 1) // 2),
    After is max(1, Spare // 2).

escape([Letter|Codes], Meant, Rest) :-
    (   escape_letter(Letter, Meant)
    ->  Rest = Codes
    ;   decimal([Letter|Codes], 3, Meant, Rest)
    ).

escape_letter(0'n, 0'\n).
escape_letter(0'l, 0'\n).
escape_letter(0'r, 0'\r).
escape_letter(0't, 0'\t).
escape_letter(0'\\, 0'\\).
escape_letter(0'%, 0'%).

% Codes start with a number of one to Most digits.
decimal(Codes, Most, Value, Rest) :-
    digits(Codes, Most, [Digit|Digits], Rest),
    number_codes(Value, [Digit|Digits]).

digits(Codes, Most, Digits, Rest) :-
    (   Most > 0,
        Codes = [Code|More],
        between(0'0, 0'9, Code)
    ->  Digits = [Code|Others],
        Fewer is Most - 1,
        digits(More, Fewer, Others, Rest)
    ;   Digits = [],
        Rest = Codes
    ).
