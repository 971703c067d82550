% Writes clauses for people to read, in a form that also loads again.

:- module(listing, [listing/0, listing/1, portray_clause/1, portray_clause/2]).

:- meta_predicate listing(:).

%! listing is det.
%  Writes every predicate of the module user.
listing :-
    listing(user:_/_).

%! listing(:What) is det.
%  Writes the predicates given by Name, Name/Arity, Name//Arity or a list of these.
listing(Module:What) :-
    (   is_list(What)
    ->  forall(member(One, What), listing(Module:One))
    ;   indicator(What, Name/Arity),
        findall(Name/Arity, current_predicate(Module:Name/Arity), Found),
        sort(Found, Indicators),
        (   Indicators == [],
            nonvar(Name)
        ->  print_message(warning, format('the program defines no predicate ~q', [What]))
        ;   forall(( member(Indicator, Indicators),
                     ( nonvar(Name) -> true ; is_local(Module, Indicator) )
                   ),
                   list_predicate(Module, Indicator))
        )
    ).

is_local(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    \+ predicate_property(Module:Head, imported_from(_)).

indicator(Name/Arity, Name/Arity) :- !.
indicator(Name//Written, Name/Arity) :- !, Arity is Written + 2.
indicator(Name, Name/_) :- atom(Name), !.
indicator(Other, _) :- type_error(predicate_indicator, Other).

list_predicate(Module, Name/Arity) :-
    functor(Head, Name, Arity),
    (   predicate_property(Module:Head, dynamic)
    ->  format(':- dynamic ~q.~n~n', [Name/Arity])
    ;   true
    ),
    findall((Head :- Body), '$clause'(Module:Head, Body), Clauses),
    '$clause_texts'(Module:Head, Texts),
    maplist(list_clause, Clauses, Texts),
    nl.

% The variables get the names that they have in the file, unless expansion has changed the clause.
list_clause(Clause, Text) :-
    (   \+ ground(Clause),
        catch(atom_to_term(Text, Written, Names), error(syntax_error(_), _), fail),
        ( Source = Written ; Source = (Written :- true) ),
        Source =@= Clause
    ->  Source = Clause,
        count_occurrences(Clause),
        maplist(restore_name, Names),
        current_output(Out),
        write_clause(Clause, Out)
    ;   portray_clause(Clause)
    ).

restore_name(Name = Variable) :-
    put_attr(Variable, listing, Name).

%! portray_clause(@Clause) is det.
%  Writes Clause with a goal on each line, its variables as letters or _, and a full stop.
portray_clause(Clause) :-
    current_output(Out),
    portray_clause(Out, Clause).

%! portray_clause(+Stream, @Clause) is det.
%  The same, to a stream.
portray_clause(Out, Clause) :-
    (   acyclic_term(Clause)
    ->  \+ \+ ( copy_term_nat(Clause, Copy),
                name_variables(Copy),
                write_clause(Copy, Out)
              )
    ;   type_error(acyclic_term, Clause)
    ).

% Each variable carries its name as an attribute, so that a goal's names cost only its own size.
name_variables(Term) :-
    count_occurrences(Term),
    term_variables(Term, Variables),
    foldl(name_variable, Variables, 0, _).

count_occurrences(Term) :-
    (   var(Term)
    ->  ( attvar(Term) -> put_attr(Term, listing, repeated) ; put_attr(Term, listing, '_') )
    ;   compound(Term)
    ->  Term =.. [_|Arguments],
        maplist(count_occurrences, Arguments)
    ;   true
    ).

name_variable(Variable, Number, Next) :-
    (   get_attr(Variable, listing, repeated)
    ->  format(atom(Name), '~w', ['$VAR'(Number)]),
        put_attr(Variable, listing, Name),
        Next is Number + 1
    ;   Next = Number
    ).

options(Term, Priority, [ quoted(true), numbervars(true), spacing(next_argument),
                          priority(Priority), variable_names(Names)
                        ]) :-
    term_variables(Term, Variables),
    maplist(binding, Variables, Names).

binding(Variable, Name = Variable) :-
    get_attr(Variable, listing, Name).

write_clause(Clause, Out) :-
    with_output_to(atom(Text), clause_layout(Clause)),
    (   sub_atom(Text, _, 1, 0, Last),
        sub_atom('+-*/\\^<>=~:.?@#&$', _, 1, _, Last)
    ->  format(Out, '~a .~n', [Text])
    ;   format(Out, '~a.~n', [Text])
    ).

clause_layout(Clause) :-
    (   var(Clause)
    ->  plain(Clause, 1200)
    ;   Clause = (Head :- Body),
        Body == true,
        \+ reads_as_rule(Head)
    ->  plain(Head, 1200)
    ;   Clause =.. [Neck, Head, Body],
        ( Neck == (:-) ; Neck == (-->) )
    ->  operand(Head, 1199),
        format(' ~a', [Neck]),
        new_line(4),
        body(Body, 4)
    ;   Clause = (:- Body)
    ->  write(':- '),
        body(Body, 3)
    ;   plain(Clause, 1200)
    ).

% Written without its body, such a head would be read as a rule or a directive.
reads_as_rule(Head) :-
    nonvar(Head),
    memberchk(Head, [(_ :- _), (:- _), (?- _), (_ --> _)]).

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

% Nothing is indented without end: the layout of a deep term must not take quadratic space.
deeper(Indent, Step, Inner) :-
    Inner is min(Indent + Step, 100).

body(Goal, Indent) :-
    (   var(Goal)
    ->  plain(Goal, 999)
    ;   Goal = (First, Rest)
    ->  conjunct(First, Indent),
        write(','),
        new_line(Indent),
        body(Rest, Indent)
    ;   conjunct(Goal, Indent)
    ).

% Writes a goal that stands by itself, and so in brackets if it is a control construct.
conjunct(Goal, Indent) :-
    (   \+ compound(Goal)
    ->  operand(Goal, 999)
    ;   branching(Goal)
    ->  write('(   '),
        alternatives(Goal, Indent),
        new_line(Indent),
        write(')')
    ;   Goal = (_, _)
    ->  write('( '),
        deeper(Indent, 2, Inner),
        body(Goal, Inner),
        new_line(Indent),
        write(')')
    ;   Goal = (\+ Negated),
        ( control(Negated) ; \+ operation(Negated) )
    ->  write('\\+ '),
        deeper(Indent, 3, Inner),
        conjunct(Negated, Inner)
    ;   wrapped(Goal, Indent)
    ).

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

alternatives(Goal, Indent) :-
    (   nonvar(Goal),
        Goal = (Left ; Right)
    ->  alternative(Left, Indent),
        new_line(Indent),
        write(';   '),
        alternatives(Right, Indent)
    ;   alternative(Goal, Indent)
    ).

alternative(Goal, Indent) :-
    deeper(Indent, 4, Inner),
    (   nonvar(Goal),
        ( Goal = (If -> Then), Arrow = '->  ' ; Goal = (If *-> Then), Arrow = '*-> ' )
    ->  body(If, Inner),
        new_line(Indent),
        write(Arrow),
        body(Then, Inner)
    ;   body(Goal, Inner)
    ).

% A goal that is too wide, or that has a control construct as an argument, gets a line for each.
wrapped(Goal, Indent) :-
    options(Goal, 999, Options),
    format(atom(Text), '~W', [Goal, Options]),
    (   compound(Goal),
        Goal =.. [Name, First|Rest],
        format(atom(Opening), '~q(', [Name]),
        sub_atom(Text, 0, Width, _, Opening),
        \+ current_op(_, _, Name),
        (   atom_length(Text, Length),
            Indent + Length > 72
        ;   member(Argument, [First|Rest]),
            control(Argument)
        )
    ->  write(Opening),
        Inner is Indent + Width,
        argument(First, Inner),
        forall(member(Next, Rest), ( write(','), new_line(Inner), argument(Next, Inner) )),
        write(')')
    ;   write(Text)
    ).

argument(Term, Indent) :-
    (   control(Term),
        Indent < 72
    ->  conjunct(Term, Indent)
    ;   plain(Term, 999)
    ).
