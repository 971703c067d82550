% The recorded database of Edinburgh Prolog: terms kept under keys.

:- module(recorded,
          [ recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, erase/1, instance/2,
            current_key/1
          ]).

:- dynamic record/3.

%! recorda(+Key, +Term) is det.
%! recorda(+Key, +Term, -Reference) is det.
%  Keeps a copy of Term before the others under Key. Of a compound key only the functor counts.
recorda(Key, Term) :-
    recorda(Key, Term, _).

recorda(Key, Term, '$record'(Number)) :-
    new_record(Key, General, Number),
    record_clause(General, Number, Term, Clause),
    asserta(Clause).

%! recordz(+Key, +Term) is det.
%! recordz(+Key, +Term, -Reference) is det.
%  Keeps a copy of Term after the others under Key.
recordz(Key, Term) :-
    recordz(Key, Term, _).

recordz(Key, Term, '$record'(Number)) :-
    new_record(Key, General, Number),
    record_clause(General, Number, Term, Clause),
    assertz(Clause).

new_record(Key, General, Number) :-
    same_functor(Key, General),
    flag('$records', Number, Number + 1).

% A clause keeps no attributes, so that of a constrained term has a body that puts them back.
% Those of library(clpfd) are private, and come back by its goals.
record_clause(Key, Number, Term, Clause) :-
    term_attvars(Term, Variables),
    (   Variables == []
    ->  Clause = record(Key, Number, Term)
    ;   member(Variable, Variables),
        '$fd_var'(Variable)
    ->  copy_term(Term, Plain, Goals),
        Clause = (record(Key, Number, Copy) :- maplist(call, Goals), Copy = Plain)
    ;   maplist(get_attrs, Variables, Attributes),
        Body = ( maplist(put_attrs, Variables, Attributes), Copy = Term ),
        Clause = (record(Key, Number, Copy) :- Body)
    ).

%! recorded(?Key, ?Term) is nondet.
%! recorded(?Key, ?Term, ?Reference) is nondet.
%  Term is kept under Key.
recorded(Key, Term) :-
    recorded(Key, Term, _).

recorded(Key, Term, '$record'(Number)) :-
    record(Key, Number, Term).

%! current_key(?Key) is nondet.
%  Some term is kept under Key.
current_key(Key) :-
    distinct(Key, record(Key, _, _)).

%! instance(+Reference, -Term) is semidet.
%  Term is the recorded term or the clause that Reference leads to.
instance(Reference, Term) :-
    must_be(ground, Reference),
    (   Reference = '$record'(Number)
    ->  once(record(_, Number, Term))
    ;   clause(Module:Head, Body, Reference),
        (   predicate_property(Module:Head, ssu)
        ->  rule(Module:Head, Term, Reference)
        ;   Term = (Head :- Body)
        )
    ).

%! erase(+Reference) is semidet.
%  Removes a recorded term or a clause. If that has gone, it fails in the dialect `swi`.
erase(Reference) :-
    must_be(ground, Reference),
    (   removed(Reference)
    ->  true
    ;   \+ current_prolog_flag(dialect, swi),
        existence_error(db_reference, Reference)
    ).

removed('$record'(Number)) :-
    retract((record(_, Number, _) :- _)).
removed('$clause'(Predicate, Place, Birth)) :-
    '$erase'('$clause'(Predicate, Place, Birth)).
