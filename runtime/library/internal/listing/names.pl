% Names the variables of a term for writing.
%
% Each variable carries its name as an attribute, so that a goal's names cost only its own size.

:- module(listing_names, [name_variables/2, variable_names/2, measured_names/2]).

%! name_variables(+Term, +Given) is det.
%  Names each variable of Term: as the list of Name = Variable says, or else by a letter or _.
name_variables(Term, Given) :-
    count_occurrences(Term),
    give_names(Given, Taken),
    term_variables(Term, Variables),
    name_others(Variables, Taken, 0).

count_occurrences(Term) :-
    (   var(Term)
    ->  (   attvar(Term)
        ->  put_attr(Term, listing, repeated)
        ;   put_attr(Term, listing, name('_', '_'))
        )
    ;   compound(Term)
    ->  Term =.. [_|Arguments],
        count_each(Arguments)
    ;   true
    ).

count_each([]).
count_each([Term|Terms]) :-
    (   Terms == []
    ->  count_occurrences(Term)
    ;   count_occurrences(Term),
        count_each(Terms)
    ).

give_names([], []).
give_names([Name = Variable|Bindings], [Name|Names]) :-
    (   var(Variable)
    ->  put_attr(Variable, listing, name(Name, Name))
    ;   true
    ),
    give_names(Bindings, Names).

name_others([], _, _).
name_others([Variable|Variables], Taken, Number) :-
    (   get_attr(Variable, listing, repeated)
    ->  format(atom(Name), '~w', ['$VAR'(Number)]),
        Next is Number + 1,
        (   memberchk(Name, Taken)
        ->  name_others([Variable|Variables], Taken, Next)
        ;   put_attr(Variable, listing, name(Name, Number)),
            name_others(Variables, Taken, Next)
        )
    ;   name_others(Variables, Taken, Number)
    ).

%! variable_names(@Term, -Bindings) is det.
%  Bindings is the value of the write option variable_names for a part of a named term.
variable_names(Term, Bindings) :-
    term_variables(Term, Variables),
    bindings(Variables, Bindings).

bindings([], []).
bindings([Variable|Variables], [Name = Variable|Bindings]) :-
    get_attr(Variable, listing, name(Name, _)),
    bindings(Variables, Bindings).

%! measured_names(@Term, -Bindings) is det.
%  The same, with the names by which SWI-Prolog measures a term when it decides where lines break.
measured_names(Term, Bindings) :-
    term_variables(Term, Variables),
    maplist(measured_name, Variables, Bindings).

measured_name(Variable, Name = Variable) :-
    get_attr(Variable, listing, name(_, Label)),
    atomic_list_concat(['$VAR(', Label, ')'], Name).
