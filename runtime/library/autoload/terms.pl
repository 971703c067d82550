% Searches and rewrites the inside of terms.

:- module(terms,
          [ sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2, free_of_var/2,
            occurrences_of_term/3, occurrences_of_var/3, mapargs/3, mapsubterms/3, same_functor/2,
            subsumes_chk/2, variant/2, nonground/2
          ]).

:- meta_predicate
    mapargs(2, ?, ?),
    mapsubterms(2, ?, ?).

%! sub_term(?Sub, +Term) is nondet.
%  Sub unifies with Term or with a term inside it, from the top down and from left to right.
sub_term(Sub, Term) :-
    (   acyclic_term(Term)
    ->  inside(Sub, Term)
    ;   type_error(acyclic_term, Term)
    ).

inside(Term, Term).
inside(Sub, Term) :-
    compound(Term),
    Term =.. [_|Arguments],
    member(Argument, Arguments),
    inside(Sub, Argument).

%! sub_var(@Sub, @Term) is semidet.
%! contains_var(@Sub, @Term) is semidet.
%  Sub is identical to Term or to a term inside it.
sub_var(Sub, Term) :-
    sub_term(Found, Term),
    Found == Sub,
    !.

contains_var(Sub, Term) :-
    sub_var(Sub, Term).

%! contains_term(?Sub, +Term) is semidet.
%  Unifies Sub with the first term in Term that it can.
contains_term(Sub, Term) :-
    sub_term(Sub, Term),
    !.

%! free_of_term(@Sub, @Term) is semidet.
%  Nothing in Term unifies with Sub.
free_of_term(Sub, Term) :-
    \+ sub_term(Sub, Term).

%! free_of_var(@Sub, @Term) is semidet.
%  Nothing in Term is identical to Sub.
free_of_var(Sub, Term) :-
    \+ sub_var(Sub, Term).

%! occurrences_of_term(@Sub, @Term, -Count) is det.
%  Count terms in Term unify with Sub.
occurrences_of_term(Sub, Term, Count) :-
    aggregate_all(count, sub_term(Sub, Term), Count).

%! occurrences_of_var(@Sub, @Term, -Count) is det.
%  Count terms in Term are identical to Sub.
occurrences_of_var(Sub, Term, Count) :-
    aggregate_all(count, (sub_term(Found, Term), Found == Sub), Count).

%! mapargs(:Goal, ?Term1, ?Term2) is nondet.
%  The terms have one functor, and Goal holds between their arguments.
mapargs(Goal, Term1, Term2) :-
    same_functor(Term1, Term2),
    Term1 =.. [_|Arguments1],
    Term2 =.. [_|Arguments2],
    maplist(Goal, Arguments1, Arguments2).

%! mapsubterms(:Goal, +Term1, -Term2) is det.
%  Term2 is Term1 with each outermost bound subterm that Goal maps replaced by the result.
mapsubterms(Goal, Term1, Term2) :-
    (   nonvar(Term1),
        call(Goal, Term1, Mapped)
    ->  Term2 = Mapped
    ;   compound(Term1)
    ->  mapargs(mapsubterms(Goal), Term1, Term2)
    ;   Term2 = Term1
    ).

%! same_functor(?Term1, ?Term2) is semidet.
%  The terms have the same name and arity. One must be bound.
same_functor(Term1, Term2) :-
    (   nonvar(Term1)
    ->  functor(Term1, Name, Arity),
        functor(Term2, Name, Arity)
    ;   functor(Term2, Name, Arity),
        functor(Term1, Name, Arity)
    ).

%! subsumes_chk(@General, @Specific) is semidet.
%  The same as subsumes_term/2.
subsumes_chk(General, Specific) :-
    subsumes_term(General, Specific).

%! variant(@Term1, @Term2) is semidet.
%  The same as =@=.
variant(Term1, Term2) :-
    Term1 =@= Term2.

%! nonground(@Term, -Variable) is semidet.
%  Variable is the first variable of Term.
nonground(Term, Variable) :-
    term_variables(Term, [Variable|_]).
