% Common pattern specialisation (§5): X takes on the least general term that covers all candidates.
%
%     member_of(X, [p(a, 2, 2), p(a, 5, 5)])   =>   X = p(a, N, N), N in [2, 5]
%
% The candidates are walked together with X, a column of corresponding subterms at a time.

:- module(member_specialisation, [specialisation/5]).

:- meta_predicate specialisation(+, 3, ?, +, -).

%! specialisation(+System, :Bounds, @X, +Candidates, -Steps) is det.
%  Steps are what X still lacks: grow(Variable, Skeleton), unify(A, B) and, in the System
%  `intervals`, narrow(Term, Low, High). call(Bounds, Term, Low, High) gives a term's interval.
specialisation(System, Bounds, X, Candidates, Steps) :-
    walk(Candidates, X, Steps, Later, Differences, []),
    (   Differences = [_, _|_]
    ->  keysort(Differences, Sorted)
    ;   Sorted = Differences
    ),
    group_pairs_by_key(Sorted, Groups),
    foldl(difference_steps(System, Bounds), Groups, Later, []).

% Differences has Column-Subterm for each place in X where the candidates disagree.
walk([First|Others], X, Steps, StepsTail, Differences, Tail) :-
    (   compound(First),
        functor(First, Name, Arity),
        all_have_functor(Others, Name, Arity)
    ->  (   var(X)
        ->  functor(Term, Name, Arity),
            Steps = [grow(X, Term)|Steps1]
        ;   Term = X,
            Steps = Steps1
        ),
        walk_arguments(1, Arity, [First|Others], Term, Steps1, StepsTail, Differences, Tail)
    ;   all_identical(Others, First)
    ->  unify_step(First, X, Steps, StepsTail),
        Differences = Tail
    ;   Steps = StepsTail,
        Differences = [[First|Others]-X|Tail]
    ).

walk_arguments(Position, Arity, Terms, X, Steps, StepsTail, Differences, Tail) :-
    column(Terms, Position, Column),
    arg(Position, X, Argument),
    (   Position =:= Arity
    ->  walk(Column, Argument, Steps, StepsTail, Differences, Tail)
    ;   walk(Column, Argument, Steps, Steps1, Differences, Differences1),
        Next is Position + 1,
        walk_arguments(Next, Arity, Terms, X, Steps1, StepsTail, Differences1, Tail)
    ).

column([], _, []).
column([Term|Terms], Position, [Argument|Column]) :-
    arg(Position, Term, Argument),
    column(Terms, Position, Column).

all_have_functor([], _, _).
all_have_functor([Term|Terms], Name, Arity) :-
    compound(Term),
    functor(Term, Name, Arity),
    all_have_functor(Terms, Name, Arity).

all_identical([], _).
all_identical([Term|Terms], First) :-
    Term == First,
    all_identical(Terms, First).

unify_step(A, B, Steps, Tail) :-
    (   A == B
    ->  Steps = Tail
    ;   Steps = [unify(A, B)|Tail]
    ).

% Places whose columns are identical are equal whichever candidate is chosen.
difference_steps(System, Bounds, Column-[X|Aliases], Steps, Tail) :-
    foldl(unify_step(X), Aliases, Steps, Steps1),
    (   System == intervals,
        var(X),
        hull(Column, Bounds, Low, High),
        \+ ( call(Bounds, X, OwnLow, OwnHigh), OwnLow >= Low, OwnHigh =< High )
    ->  Steps1 = [narrow(X, Low, High)|Tail]
    ;   Steps1 = Tail
    ).

hull([Term|Terms], Bounds, Low, High) :-
    call(Bounds, Term, Low0, High0),
    hull(Terms, Bounds, Low0, High0, Low, High).

hull([], _, Low, High, Low, High).
hull([Term|Terms], Bounds, Low0, High0, Low, High) :-
    (   number(Term)
    ->  TermLow = Term,
        TermHigh = Term
    ;   call(Bounds, Term, TermLow, TermHigh)
    ),
    ( TermLow < Low0 -> Low1 = TermLow ; Low1 = Low0 ),
    ( TermHigh > High0 -> High1 = TermHigh ; High1 = High0 ),
    hull(Terms, Bounds, Low1, High1, Low, High).
