% Writes a large term over several lines, so that its structure shows.

:- module(pprint, [print_term/2]).

:- use_module(library(listing/names)).

%! print_term(@Term, +Options) is det.
%  Writes Term, with a line for each argument of what passes right_margin(72). The other options are
%  output(user_output), left_margin(Column), tab_width(8), indent_arguments(Columns), write_options(List),
%  fullstop(Bool) and nl(Bool).
print_term(Term, Options) :-
    must_be(acyclic, Term),
    option(output(Out), Options, user_output),
    line_position(Out, Column),
    option(left_margin(Left), Options, Column),
    option(write_options(Given), Options, [portray(true), numbervars(true), quoted(true)]),
    \+ \+ ( copy_term_nat(Term, Copy),
            name_variables(Copy, []),
            format(Out, '~@', [pprint:layout(Copy, 1200, Left, style(Given, Options, 0))])
          ),
    ( option(fullstop(true), Options) -> put_char(Out, '.') ; true ),
    ( option(nl(true), Options) -> nl(Out) ; true ).

layout(Term, Priority, Indent, Style) :-
    Style = style(Given, Options, Depth),
    variable_names(Term, Names),
    format(atom(Text), '~W', [Term, [priority(Priority), variable_names(Names)|Given]]),
    atom_length(Text, Length),
    option(right_margin(Margin), Options, 72),
    (   compound(Term),
        Indent + Length >= Margin,
        % The layout of a deep term must not take quadratic time or space.
        Depth < 100,
        Term =.. [Name|Arguments],
        form(Name, Arguments, Priority, Form)
    ->  Deeper is Depth + 1,
        broken(Form, Term, Indent, style(Given, Options, Deeper))
    ;   write(Text)
    ).

% There is no form for a term that stays on one line, however long it is.
form(Name, Arguments, Priority, Form) :-
    (   Name == '.',
        Arguments = [_, _]
    ->  Form = list
    ;   Arguments = [_, _],
        operator(Name, [xfx-1-1, xfy-1-0, yfx-0-1], Own, _-Left-Right)
    ->  Own =< Priority,
        Name \== ',',
        LeftPriority is Own - Left,
        RightPriority is Own - Right,
        Form = infix(LeftPriority, RightPriority)
    ;   Arguments = [_],
        operator(Name, [fy-0, fx-1], Own, _-Step)
    ->  Own =< Priority,
        Inner is Own - Step,
        Form = prefix(Inner)
    ;   \+ memberchk(Name, ['$VAR', '()']),
        Form = compound
    ).

operator(Name, Kinds, Priority, Kind) :-
    current_op(Priority, Type, user:Name),
    ( Kind = Type-_-_ ; Kind = Type-_ ),
    memberchk(Kind, Kinds).

broken(list, List, Indent, Style) :-
    write('[ '),
    Inner is Indent + 2,
    items(List, Inner, Style, Tail),
    (   Tail == []
    ->  true
    ;   new_line(Indent, Style),
        write('| '),
        layout(Tail, 999, Inner, Style)
    ),
    new_line(Indent, Style),
    write(']').
broken(infix(LeftPriority, RightPriority), Term, Indent, Style) :-
    Term =.. [Name, Left, Right],
    layout(Left, LeftPriority, Indent, Style),
    format(' ~q ', [Name]),
    layout(Right, RightPriority, Indent, Style).
broken(prefix(Priority), Term, Indent, Style) :-
    Term =.. [Name, Argument],
    % A bracket or a symbol next to the operator would change the term.
    (   compound(Argument),
        functor(Argument, Inside, _),
        \+ current_op(_, _, user:Inside),
        memberchk(Name, [-, +, \, \+])
    ->  format(atom(Opening), '~q', [Name])
    ;   format(atom(Opening), '~q ', [Name])
    ),
    write(Opening),
    atom_length(Opening, Width),
    Inner is Indent + Width,
    layout(Argument, Priority, Inner, Style).
broken(compound, Term, Indent, Style) :-
    Term =.. [Name|Arguments],
    format(atom(Opening), '~q(', [Name]),
    write(Opening),
    atom_length(Opening, Width),
    Style = style(_, Options, _),
    (   option(indent_arguments(Step), Options),
        integer(Step),
        Step < Width
    ->  Inner is Indent + Step,
        new_line(Inner, Style)
    ;   Inner is Indent + Width
    ),
    items(Arguments, Inner, Style, _),
    write(')').

items([Item|Rest], Indent, Style, Tail) :-
    layout(Item, 999, Indent, Style),
    (   nonvar(Rest),
        Rest = [_|_]
    ->  write(','),
        new_line(Indent, Style),
        items(Rest, Indent, Style, Tail)
    ;   Tail = Rest
    ).

new_line(Indent, style(_, Options, _)) :-
    option(tab_width(Width), Options, 8),
    (   Width > 0
    ->  divmod(Indent, Width, Tabs, Spaces)
    ;   Tabs-Spaces = 0-Indent
    ),
    format('~n~*c~*c', [Tabs, 0'\t, Spaces, 0'\x20\]).
