% Lays a clause out over lines. The dialects agree on control constructs, and differ in how they break
% a goal that is too wide.

:- module(listing_layout, [write_clause/4]).

:- use_module(library(listing/names)).

%! write_clause(+Stream, +Clause, +Module, +Indent) is det.
%  Writes a clause of Module whose variables have been named, and its full stop.
write_clause(Out, Clause, Module, Indent) :-
    with_output_to(atom(Text), ( tab(Indent), clause_layout(Clause, Module, Indent) )),
    (   sub_atom(Text, _, 1, 0, Last),
        sub_atom('+-*/\\^<>=~:.?@#&$', _, 1, _, Last)
    ->  format(Out, '~a .~n', [Text])
    ;   format(Out, '~a.~n', [Text])
    ).

is_swi :-
    current_prolog_flag(dialect, swi).

clause_layout(Clause, Module, Indent) :-
    (   var(Clause)
    ->  plain(Clause, 1200)
    ;   Clause = (Head :- Body),
        Body == true,
        \+ reads_as_rule(Head)
    ->  plain(Head, 1200)
    ;   Clause =.. [Neck, Head, Body],
        is_neck(Neck)
    ->  operand(Head, 1199),
        format(' ~a', [Neck]),
        Inner is Indent + 4,
        new_line(Inner),
        body(Body, Module, Inner)
    ;   Clause = (:- module(Name, Exports)),
        is_swi
    ->  write(':- module('),
        plain(Name, 999),
        Inner is Indent + 10,
        next_line(Inner),
        broken(Exports, Inner),
        write(')')
    ;   Clause =.. [Neck, Body],
        ( Neck == (:-) ; Neck == (?-), is_swi )
    ->  format('~a ', [Neck]),
        Inner is Indent + 3,
        body(Body, Module, Inner)
    ;   is_swi,
        ( control(Clause) ; Clause = (\+ _) ; Clause = {_} ; has_control_argument(Clause, Module, _) )
    ->  body(Clause, Module, Indent)
    ;   plain(Clause, 1200)
    ).

is_neck(:-).
is_neck(-->).
is_neck(=>) :-
    current_op(1200, xfx, user:(=>)).

% Written without its body, such a head would be read as a rule or a directive.
reads_as_rule(Head) :-
    nonvar(Head),
    memberchk(Head, [(_ :- _), (:- _), (?- _), (_ --> _)]).

options(Term, Priority, [ quoted(true), numbervars(true), spacing(next_argument),
                          priority(Priority), variable_names(Names)
                        ]) :-
    variable_names(Term, Names).

plain(Term, Priority) :-
    options(Term, Priority, Options),
    write_term(Term, Options).

% An atom that is an operator needs brackets beside another operator.
operand(Term, Priority) :-
    (   atom(Term)
    ->  plain(Term, 0)
    ;   plain(Term, Priority)
    ).

new_line(Indent) :-
    nl,
    tab(Indent).

next_line(Indent) :-
    write(','),
    new_line(Indent).

% Nothing is indented without end: the layout of a deep term must not take quadratic space.
deeper(Indent, Step, Inner) :-
    Inner is min(Indent + Step, 100).

body(Goal, Module, Indent) :-
    (   var(Goal)
    ->  plain(Goal, 999)
    ;   Goal = (First, Rest)
    ->  (   is_swi
        ->  body(First, Module, Indent)
        ;   conjunct(First, Module, Indent)
        ),
        next_line(Indent),
        body(Rest, Module, Indent)
    ;   conjunct(Goal, Module, Indent)
    ).

% Writes a goal that stands by itself, and so in brackets if it is a control construct.
conjunct(Goal, Module, Indent) :-
    (   \+ compound(Goal)
    ->  operand(Goal, 999)
    ;   branching(Goal)
    ->  block(Goal, Module, Indent)
    ;   Goal = (_, _)
    ->  bracketed('(', Goal, ')', Module, Indent)
    ;   Goal = (\+ Negated),
        ( control(Negated) ; \+ operation(Negated) )
    ->  write('\\+ '),
        deeper(Indent, 3, Inner),
        conjunct(Negated, Module, Inner)
    ;   is_swi
    ->  swi_goal(Goal, Module, Indent)
    ;   iso_goal(Goal, Module, Indent)
    ).

block(Goal, Module, Indent) :-
    write('(   '),
    alternatives(Goal, Module, Indent),
    new_line(Indent),
    write(')').

bracketed(Open, Goal, Close, Module, Indent) :-
    format('~a ', [Open]),
    deeper(Indent, 2, Inner),
    body(Goal, Module, Inner),
    new_line(Indent),
    write(Close).

branching((_ ; _)).
branching((_ -> _)).
branching((_ *-> _)).

control(Goal) :-
    nonvar(Goal),
    ( branching(Goal) ; Goal = (_, _) ),
    !.

% True of a term whose operator binds too loosely to follow \+ without brackets.
operation(Term) :-
    compound(Term),
    functor(Term, Name, _),
    current_op(Priority, _, Name),
    Priority > 900,
    !.

alternatives(Goal, Module, Indent) :-
    (   nonvar(Goal),
        Goal = (Left ; Right)
    ->  alternative(Left, Module, Indent),
        new_line(Indent),
        write(';   '),
        alternatives(Right, Module, Indent)
    ;   alternative(Goal, Module, Indent)
    ).

alternative(Goal, Module, Indent) :-
    deeper(Indent, 4, Inner),
    (   nonvar(Goal),
        ( Goal = (If -> Then), Arrow = '->  ' ; Goal = (If *-> Then), Arrow = '*-> ' )
    ->  body(If, Module, Inner),
        new_line(Indent),
        write(Arrow),
        (   is_swi
        ->  alternative(Then, Module, Indent)
        ;   body(Then, Module, Inner)
        )
    ;   body(Goal, Module, Inner)
    ).

% A goal that is too wide, or that has a control construct as an argument, gets a line for each.
iso_goal(Goal, Module, Indent) :-
    options(Goal, 999, Options),
    format(atom(Text), '~W', [Goal, Options]),
    (   Goal =.. [Name|Arguments],
        format(atom(Opening), '~q(', [Name]),
        sub_atom(Text, 0, _, _, Opening),
        \+ current_op(_, _, Name),
        (   atom_length(Text, Length),
            Indent + Length > 72
        ;   member(Argument, Arguments),
            control(Argument)
        )
    ->  one_per_line(Name, Arguments, iso_argument(Module), Indent)
    ;   write(Text)
    ).

iso_argument(Module, Term, Indent) :-
    (   control(Term),
        Indent < 72
    ->  conjunct(Term, Module, Indent)
    ;   plain(Term, 999)
    ).

one_per_line(Name, Arguments, Writer, Indent) :-
    format(atom(Opening), '~q(', [Name]),
    write(Opening),
    atom_length(Opening, Width),
    Inner is Indent + Width,
    lines(Arguments, Writer, Inner),
    write(')').

lines([Item|Items], Writer, Indent) :-
    call(Writer, Item, Indent),
    (   Items == []
    ->  true
    ;   next_line(Indent),
        lines(Items, Writer, Indent)
    ).

% Only an argument that is declared to be a goal is laid out as one.
swi_goal(Goal, Module, Indent) :-
    (   Goal = {Inner}
    ->  bracketed('{', Inner, '}', Module, Indent)
    ;   Goal = Named:Inner,
        control(Inner)
    ->  operand(Named, 199),
        write(:),
        new_line(Indent),
        block(Inner, Module, Indent)
    ;   Indent < 100,
        has_control_argument(Goal, Module, Pairs)
    ->  functor(Goal, Name, _),
        one_per_line(Name, Pairs, meta_argument(Module), Indent)
    ;   fitted(Goal, Indent)
    ).

has_control_argument(Goal, Module, Pairs) :-
    compound(Goal),
    Goal =.. [_|Arguments],
    once(( member(Some, Arguments), control(Some) )),
    Goal \= _:_,
    predicate_property(Module:Goal, meta_predicate(Template)),
    Template =.. [_|Kinds],
    pairs_keys_values(Pairs, Kinds, Arguments),
    once(( member(Kind-Argument, Pairs), integer(Kind), control(Argument) )).

meta_argument(Module, Kind-Argument, Indent) :-
    (   integer(Kind)
    ->  conjunct(Argument, Module, Indent)
    ;   fitted(Argument, Indent)
    ).

% A term that passes the margin is broken, unless it is written with an operator.
fitted(Term, Indent) :-
    (   compound(Term),
        Indent < 100,
        measured_names(Term, Names),
        format(atom(Text), '~W', [Term, [variable_names(Names)]]),
        atom_length(Text, Length),
        Indent + Length > 78
    ->  broken(Term, Indent)
    ;   plain(Term, 999)
    ).

broken(Term, Indent) :-
    Inner is Indent + 2,
    (   \+ compound(Term)
    ->  plain(Term, 999)
    ;   Term = [_|_]
    ->  write('[ '),
        elements(Term, Indent, Inner),
        new_line(Indent),
        write(']')
    ;   Term = {Inside}
    ->  bracketed('{', Inside, '}', user, Indent)
    ;   Term =.. [Name|Arguments],
        \+ is_written_specially(Name, Arguments)
    ->  one_per_line(Name, Arguments, fitted, Indent)
    ;   plain(Term, 999)
    ).

elements([Element|Rest], Indent, Inner) :-
    fitted(Element, Inner),
    (   Rest == []
    ->  true
    ;   nonvar(Rest),
        Rest = [_|_]
    ->  next_line(Inner),
        elements(Rest, Indent, Inner)
    ;   new_line(Indent),
        write('| '),
        fitted(Rest, Inner)
    ).

is_written_specially('$VAR', [_]).
is_written_specially('()', [_]).
is_written_specially(Name, Arguments) :-
    current_op(_, Type, user:Name),
    length(Arguments, Arity),
    atom_length(Type, Letters),
    Letters =:= Arity + 1.
