% Candidate elimination (§4): a candidate goes if no ground term is an instance of both it and X.
%
%     member_of(p(a, N), [p(a, 1), p(b, 2), p(a, 7)]), N in [0, 5]   =>   N = 1
%
% The test is made on a copy without attributes, so it wakes nothing. Bounds, as in
% call(Bounds, Variable, Low, High), gives the interval of a variable that has one.

:- module(member_elimination,
          [without_clashes/3, unifiable_ground/4, unifiable_terms/3, intersect/3, inside/2]).

:- meta_predicate
    unifiable_ground(3, ?, +, -),
    unifiable_terms(3, ?, ?).

%! unifiable_ground(:Bounds, @X, +Candidates, -Survivors) is det.
%  Survivors are the ground Candidates that unify with X. The loop never leaves the AIP.
unifiable_ground(Bounds, X, Candidates, Survivors) :-
    plain_copy(Bounds, X, Pattern, Ranges),
    instances(Candidates, Pattern, Ranges, Survivors).

instances([], _, _, []).
instances([Candidate|Candidates], Pattern, Ranges, Survivors) :-
    (   \+ ( Pattern = Candidate, all_inside(Ranges) )
    ->  Survivors = Survivors1
    ;   Survivors = [Candidate|Survivors1]
    ),
    instances(Candidates, Pattern, Ranges, Survivors1).

all_inside([]).
all_inside([Value-Range|Ranges]) :-
    inside(Range, Value),
    all_inside(Ranges).

%! unifiable_terms(:Bounds, @X, @Candidate) is semidet.
%  X and Candidate have a ground instance in common.
unifiable_terms(Bounds, X, Candidate) :-
    \+ \+ ( plain_copy(Bounds, X-Candidate, Left-Right, Ranges),
            unify_with_occurs_check(Left, Right),
            partition(has_value, Ranges, Bound, Unbound),
            all_inside(Bound),
            keysort(Unbound, Sorted),
            group_pairs_by_key(Sorted, Aliased),
            maplist(overlap, Aliased)
          ).

has_value(Value-_) :-
    nonvar(Value).

overlap(_-Ranges) :-
    foldl(intersect, Ranges, any, _).

% Ranges pairs the copy of each interval variable with its interval.
plain_copy(Bounds, Term, Copy, Ranges) :-
    (   atomic(Term)
    ->  Copy = Term,
        Ranges = []
    ;   term_variables(Term, Variables),
        copy_term_nat(Term-Variables, Copy-Copies),
        ranges(Variables, Copies, Bounds, Ranges)
    ).

ranges([], [], _, []).
ranges([Variable|Variables], [Copy|Copies], Bounds, Ranges) :-
    (   call(Bounds, Variable, Low, High)
    ->  Ranges = [Copy-(Low-High)|Ranges1]
    ;   Ranges = Ranges1
    ),
    ranges(Variables, Copies, Bounds, Ranges1).

%! inside(+Range, +Value) is semidet.
%  Value lies in Range, which is Low-High or `any`.
inside(any, _).
inside(Low-High, Value) :-
    number(Value),
    Low =< Value,
    Value =< High.

%! intersect(+Old, +New, -Range) is semidet.
%  Range is the overlap of two ranges, and fails if there is none. An equal bound stays as in Old.
intersect(Old, New, Range) :-
    (   New == any
    ->  Range = Old
    ;   New = NewLow-NewHigh,
        (   Old = OldLow-OldHigh
        ->  ( NewLow > OldLow -> Low = NewLow ; Low = OldLow ),
            ( NewHigh < OldHigh -> High = NewHigh ; High = OldHigh )
        ;   Low-High = New
        ),
        Low =< High,
        Range = Low-High
    ).

%! without_clashes(+Candidates, @X, -Rest) is det.
%  Rest lacks the candidates that differ from X in a symbol near the top. Unlike the tests above
%  it needs to know nothing of the candidates, so it spares the host a walk over a long list.
without_clashes([], _, []).
without_clashes([Candidate|Candidates], X, Rest) :-
    (   clash(X, Candidate, 3)
    ->  Rest = Rest1
    ;   Rest = [Candidate|Rest1]
    ),
    without_clashes(Candidates, X, Rest1).

clash(X, Y, Depth) :-
    nonvar(X),
    nonvar(Y),
    (   atomic(X)
    ->  X \== Y
    ;   functor(X, Name, Arity),
        functor(Y, Name, Arity)
    ->  Depth > 0,
        Below is Depth - 1,
        argument_clash(1, Arity, X, Y, Below)
    ;   true
    ).

argument_clash(Position, Arity, X, Y, Depth) :-
    arg(Position, X, A),
    arg(Position, Y, B),
    (   clash(A, B, Depth)
    ->  true
    ;   Position < Arity,
        Next is Position + 1,
        argument_clash(Next, Arity, X, Y, Depth)
    ).
