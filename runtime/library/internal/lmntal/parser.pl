% Parses LMNtal text into a syntax tree.
%
% A process is a list of these, each with its line last:
%
%   atom(Name, Arguments, Line)             Name is an atom, a number or string(Atom)
%   link(Name, Line)                        bundle('*X', Line)
%   membrane(Name, Process, Stable, Line)   Name is '' if it has none; Stable is true for {...}/
%   context('$p', Arguments, Rest, Line)    Rest is a bundle, `closed`, or `implicit` for a bare $p
%   rules('@p', Line)                       rule(Name, Head, Guard, Body, Line)
%
% Lists and operators become atoms, and `Kept \ Removed :- Body` becomes a plain rule.

:- module(lmntal_parser, [parse_program/2, infix/4, prefix/1]).

:- use_module(library(lists)).
:- use_module(library(lmntal/lexer)).
:- use_module(library(lmntal/problem)).

%! parse_program(+Codes, -Process) is det.
%  Process is the syntax tree of the text Codes.
parse_program(Codes, Process) :-
    tokens(Codes, Tokens),
    statements(Process, [], Tokens, Rest),
    (   Rest = [end-_] -> true ; expected('a comma or a full stop', Rest, _) ).

%! infix(?Name, ?Priority, ?Left, ?Right) is nondet.
%  Name is an infix operator whose operands have at most the priorities Left and Right.
infix(Name, Priority, Left, Right) :-
    operator(Name, Priority, Side),
    (   Side == left
    ->  Left = Priority, Right is Priority - 1
    ;   Left is Priority - 1, Right = Priority
    ).

operator(=, 700, right).
operator(\=, 700, right).
operator(==, 700, right).
operator(\==, 700, right).
operator('===', 700, right).
operator('\\===', 700, right).
operator(:=, 700, right).
operator(=:=, 700, right).
operator(=\=, 700, right).
operator(<, 700, right).
operator(>, 700, right).
operator(=<, 700, right).
operator(>=, 700, right).
operator('=:=.', 700, right).
operator('=\\=.', 700, right).
operator('<.', 700, right).
operator('>.', 700, right).
operator('=<.', 700, right).
operator('>=.', 700, right).
operator(:, 600, right).
operator(+, 500, left).
operator(-, 500, left).
operator('+.', 500, left).
operator('-.', 500, left).
operator(logior, 500, left).
operator(logxor, 500, left).
operator(*, 400, left).
operator(/, 400, left).
operator('*.', 400, left).
operator('/.', 400, left).
operator(mod, 400, left).
operator(logand, 400, left).
operator(ash, 400, left).
operator(**, 300, right).
operator(^, 300, right).

%! prefix(?Name) is nondet.
%  Name is a prefix operator. These bind tighter than any infix one.
prefix(+).
prefix(-).
prefix('+.').
prefix('-.').

statements(Process, Tail) -->
    statement(Process, Rest),
    (   sign('.') -> statements(Rest, Tail) ; { Rest = Tail } ).

statement(Process, Tail) -->
    line(Line),
    (   [Token-_], sign('@@'), { rule_name(Token, Name) } -> [] ; { Name = '' } ),
    elements(First),
    (   sign(\)
    ->  elements(Removed),
        { append(First, Removed, Head) },
        rule(Name, Head, First, Line, Process, Tail)
    ;   ( next(sign(:-)) ; { Name \== '' } )
    ->  rule(Name, First, [], Line, Process, Tail)
    ;   { append(First, Tail, Process) }
    ).

rule_name(name(Name), Name).
rule_name(link(Name), Name).

rule(Name, Head, Kept, Line, [rule(Name, Head, Guard, Body, Line)|Tail], Tail) -->
    expect(:-),
    elements(First),
    (   sign('|') -> { Guard = First }, elements(Added) ; { Guard = [], Added = First } ),
    { append(Kept, Added, Body) }.

elements(Process) -->
    (   next(Token), { closes(Token) } -> { Process = [] } ; some_elements(Process) ).

closes(end).
closes(sign(Sign)) :-
    memberchk(Sign, ['.', ')', '}', '}/', '|', (:-), (\)]).

some_elements(Process) -->
    term(999, Term),
    { Term = group(Group, _) -> append(Group, Rest, Process) ; Process = [Term|Rest] },
    (   sign(',') -> some_elements(Rest) ; { Rest = [] } ).

term(Limit, Term) -->
    [Token-Line],
    (   primary(Token, Line, Left)
    ->  operations(Limit, Left, Term)
    ;   { expected('an atom, a link or a membrane', [Token-Line], _) }
    ).

operations(Limit, Left, Term) -->
    (   [Token-Line],
        { operator_name(Token, Name), infix(Name, Priority, _, RightLimit), Priority =< Limit }
    ->  operand(RightLimit, Right),
        { ungrouped(Left, Operand) },
        operations(Limit, atom(Name, [Operand, Right], Line), Term)
    ;   { Term = Left }
    ).

operator_name(sign(Name), Name).
operator_name(name(Name), Name).

operand(Limit, Operand) -->
    term(Limit, Term),
    { ungrouped(Term, Operand) }.

ungrouped(Term, Operand) :-
    (   Term = group(Group, Line)
    ->  (   Group = [Operand] -> true
        ;   malformed(Line, 'brackets in an argument must hold one term', [])
        )
    ;   Operand = Term
    ).

primary(link(Name), Line, link(Name, Line)) --> [].
primary(rules(Name), Line, rules(Name, Line)) --> [].
primary(number(Number), Line, Atom) --> atom(Number, Line, Atom).
primary(string(Text), Line, Atom) --> atom(string(Text), Line, Atom).
primary(name(Name), Line, Term) -->
    (   sign('{') -> membrane(Name, Line, Term)
    ;   { Name == typedef }, next(name(_)) -> { unsupported(Line, typedef) }
    ;   { Name == '$callback' } -> { unsupported(Line, callbacks) }
    ;   atom(Name, Line, Term)
    ).
primary(context(Name), Line, context(Name, Arguments, Rest, Line)) -->
    (   sign('[')
    ->  (   next(sign(Sign)), { Sign == ']' ; Sign == '|' }
        ->  { Arguments = [] }
        ;   arguments(Arguments)
        ),
        (   sign('|') -> expect(*), bundle(Rest) ; { Rest = closed } ),
        expect(']')
    ;   { Arguments = [], Rest = implicit }
    ).
primary(sign(Sign), Line, Term) -->
    (   { Sign == '(' } -> statements(Group, []), expect(')'), { Term = group(Group, Line) }
    ;   { Sign == '{' } -> membrane('', Line, Term)
    ;   { Sign == '[' } -> list(Line, Term)
    ;   next(sign('(')), { operator(Sign, _, _) } -> atom(Sign, Line, Term)
    ;   { Sign == (*) } -> bundle(Term)
    ;   { Sign == (<) } -> { unsupported(Line, quantifiers) }
    ;   { Sign == (-) }, [number(Magnitude)-_]
    ->  { Number is -Magnitude },
        atom(Number, Line, Term)
    ;   { prefix(Sign) } -> operand(0, Operand), { Term = atom(Sign, [Operand], Line) }
    ).

atom(Name, Line, atom(Name, Arguments, Line)) -->
    (   sign('(')
    ->  (   sign(')') -> { Arguments = [] } ; arguments(Arguments), expect(')') )
    ;   { Arguments = [] }
    ).

arguments([Argument|Arguments]) -->
    operand(999, Argument),
    (   sign(',') -> arguments(Arguments) ; { Arguments = [] } ).

bundle(bundle(Name, Line)) -->
    (   [link(Link)-Line] -> { atom_concat(*, Link, Name) } ; expected('a link name after *') ).

membrane(Name, Line, membrane(Name, Process, Stable, Line)) -->
    statements(Process, []),
    (   sign('}/') -> { Stable = true }
    ;   expect('}'),
        (   sign(/) -> { Stable = true } ; { Stable = false } )
    ).

list(Line, List) -->
    (   sign(']') -> atom([], Line, List) ; cells(Line, List) ).

cells(Line, atom('.', [Head, Tail], Line)) -->
    operand(999, Head),
    (   sign(',') -> cells(Line, Tail)
    ;   sign('|') -> operand(999, Tail), expect(']')
    ;   expect(']'), { Tail = atom([], [], Line) }
    ).

sign(Sign) --> [sign(Sign)-_].

next(Token, Tokens, Tokens) :-
    Tokens = [Token-_|_].

line(Line, Tokens, Tokens) :-
    Tokens = [_-Line|_].

expect(Sign) -->
    (   sign(Sign) -> [] ; { atomic_list_concat(['`', Sign, '`'], What) }, expected(What) ).

expected(What, [Token-Line|_], _) :-
    (   Token == end
    ->  malformed(Line, 'expected ~w, but the text ends', [What])
    ;   arg(1, Token, Found),
        malformed(Line, 'expected ~w, but found `~w`', [What, Found])
    ).
