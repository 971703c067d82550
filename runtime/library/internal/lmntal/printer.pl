% Turns a syntax tree back into LMNtal text.

:- module(lmntal_printer, [program_text/2, statement_text/2]).

:- use_module(library(lmntal/lexer)).
:- use_module(library(lmntal/parser)).

%! program_text(+Process, -Text) is det.
%  Text is an atom with one line for each element of Process. Beside the parser's elements,
%  Process may hold text(Atom), a rule that is printed already, and comment(Atom).
program_text(Process, Text) :-
    lines(Process, Pieces, []),
    atomic_list_concat(Pieces, Text).

%! statement_text(+Element, -Text) is det.
%  Text is the atom that spells Element, without a full stop.
statement_text(Element, Text) :-
    statement(Element, Pieces, []),
    atomic_list_concat(Pieces, Text).

lines([]) --> [].
lines([Element|Elements]) -->
    (   { Element = comment(Text) } -> ['\n% ', Text, '\n'] ; statement(Element), ['.\n'] ),
    lines(Elements).

statement(Element) -->
    (   { Element = rule(Name, Head, Guard, Body, _) }
    ->  (   { Name == '' } -> [] ; name(Name), [' @@ '] ),
        terms(Head),
        [' :- '],
        (   { Guard == [] } -> [] ; terms(Guard), [' | '] ),
        terms(Body)
    ;   { Element = text(Text) }
    ->  [Text]
    ;   term(Element, 999)
    ).

terms([]) --> [].
terms([Term|Terms]) -->
    term(Term, 999),
    (   { Terms == [] } -> [] ; [', '], terms(Terms) ).

term(link(Name, _), _) --> [Name].
term(bundle(Name, _), _) --> [Name].
term(rules(Name, _), _) --> [Name].
term(text(Text), _) --> ['(', Text, ')'].
term(rule(Name, Head, Guard, Body, Line), _) -->
    ['('], statement(rule(Name, Head, Guard, Body, Line)), [')'].
term(membrane(Name, Process, Stable, _), _) -->
    (   { Name == '' } -> [] ; name(Name) ),
    ['{'], terms(Process), ['}'],
    (   { Stable == true } -> [/] ; [] ).
term(context(Name, Arguments, Rest, _), _) -->
    [Name],
    (   { Rest == implicit }
    ->  []
    ;   ['['], terms(Arguments),
        (   { Rest = bundle(Bundle, _) } -> ['|', Bundle] ; [] ),
        [']']
    ).
term(atom(Name, Arguments, _), Limit) -->
    (   { Arguments == [] }
    ->  name(Name)
    ;   { Name == '.', Arguments = [Head, Tail] }
    ->  ['['], term(Head, 999), list_tail(Tail)
    ;   { Arguments = [Left, Right], infix(Name, Priority, LeftLimit, RightLimit) }
    ->  (   { Priority > Limit } -> ['('] ; [] ),
        term(Left, LeftLimit), [' ', Name, ' '], term(Right, RightLimit),
        (   { Priority > Limit } -> [')'] ; [] )
    ;   { Arguments = [link(Link, _)], prefix(Name) }
    ->  [Name, Link]
    ;   name(Name), ['('], terms(Arguments), [')']
    ).

list_tail(Tail) -->
    (   { Tail = atom('.', [Head, Rest], _) } -> [', '], term(Head, 999), list_tail(Rest)
    ;   { Tail = atom([], [], _) } -> [']']
    ;   ['|'], term(Tail, 999), [']']
    ).

name(Name) -->
    (   { Name = string(Text) } -> quoted(34, Text)
    ;   { number(Name) ; Name == [] ; plain_name(Name) } -> [Name]
    ;   quoted(39, Name)
    ).

quoted(Quote, Text) -->
    { atom_codes(Text, Codes),
      escaped(Codes, Quote, Escaped),
      atom_codes(Quoted, [Quote|Escaped])
    },
    [Quoted].

escaped([], Quote, [Quote]).
escaped([Code|Codes], Quote, Escaped) :-
    (   escape(Code, Quote, Letter)
    ->  Escaped = [0'\\, Letter|Rest]
    ;   Escaped = [Code|Rest]
    ),
    escaped(Codes, Quote, Rest).

escape(Quote, Quote, Quote).
escape(0'\\, _, 0'\\).
escape(0'\n, _, 0'n).
escape(0'\r, _, 0'r).
escape(0'\t, _, 0't).
