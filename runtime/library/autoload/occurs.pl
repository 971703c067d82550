% Finds and counts the terms inside a term.

:- module(occurs,
          [ sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2, free_of_var/2,
            occurrences_of_term/3, occurrences_of_var/3, sub_term_shared_variables/3
          ]).

require_acyclic(Term) :-
    (   acyclic_term(Term)
    ->  true
    ;   type_error(acyclic_term, Term)
    ).

%! sub_term(?Sub, +Term) is nondet.
%  Sub unifies with Term or with a term inside it, from the top down and from left to right.
sub_term(Sub, Term) :-
    require_acyclic(Term),
    inside(Term, Sub).

inside(Term, Term).
inside(Term, Sub) :-
    arity(Term, Arity),
    in_arguments(1, Arity, Term, Sub).

% Fails for a term without arguments.
arity(Term, Arity) :-
    compound(Term),
    compound_name_arity(Term, _, Arity),
    Arity > 0.

in_arguments(Index, Arity, Term, Sub) :-
    arg(Index, Term, Argument),
    (   Index =:= Arity
    ->  inside(Argument, Sub)
    ;   (   inside(Argument, Sub)
        ;   Next is Index + 1,
            in_arguments(Next, Arity, Term, Sub)
        )
    ).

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
    require_acyclic(Term),
    count(Term, unifiable, Sub, 0, Count).

%! occurrences_of_var(@Sub, @Term, -Count) is det.
%  Count terms in Term are identical to Sub.
occurrences_of_var(Sub, Term, Count) :-
    require_acyclic(Term),
    count(Term, identical, Sub, 0, Count).

count(Term, Test, Sub, Count0, Count) :-
    (   matches(Test, Sub, Term)
    ->  Count1 is Count0 + 1
    ;   Count1 = Count0
    ),
    (   arity(Term, Arity)
    ->  count_in_arguments(1, Arity, Term, Test, Sub, Count1, Count)
    ;   Count = Count1
    ).

matches(unifiable, Sub, Term) :-
    \+ Sub \= Term.
matches(identical, Sub, Term) :-
    Sub == Term.

count_in_arguments(Index, Arity, Term, Test, Sub, Count0, Count) :-
    arg(Index, Term, Argument),
    (   Index =:= Arity
    ->  count(Argument, Test, Sub, Count0, Count)
    ;   count(Argument, Test, Sub, Count0, Count1),
        Next is Index + 1,
        count_in_arguments(Next, Arity, Term, Test, Sub, Count1, Count)
    ).

%! sub_term_shared_variables(@Sub, @Term, -Variables) is det.
%  Variables is the ordered set of the variables of Sub that Term also has outside one occurrence
%  of Sub.
sub_term_shared_variables(Sub, Term, Variables) :-
    require_acyclic(Sub-Term),
    term_variables(Sub, Own),
    sort(Own, Inside),
    outside(Term, Sub, awaited, _, Others, []),
    sort(Others, Outside),
    ord_intersection(Inside, Outside, Variables).

% Collects the variables of Term but for those in the first occurrence of Sub, which is `awaited`
% and then `passed`.
outside(Term, Sub, State0, State, Variables, Tail) :-
    (   State0 == awaited,
        Term == Sub
    ->  State = passed,
        Variables = Tail
    ;   State0 == awaited,
        arity(Term, _)
    ->  Term =.. [_|Arguments],
        all_outside(Arguments, Sub, State0, State, Variables, Tail)
    ;   State = State0,
        term_variables(Term, Variables, Tail)
    ).

all_outside([], _, State, State, Variables, Variables).
all_outside([Term|Terms], Sub, State0, State, Variables, Tail) :-
    outside(Term, Sub, State0, State1, Variables, Later),
    all_outside(Terms, Sub, State1, State, Later, Tail).
