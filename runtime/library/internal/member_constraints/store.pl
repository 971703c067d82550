% Interval variables and pending member constraints, and the waking that connects them.
%
% A variable's attribute is watched(Range, Constraints), where Range is Low-High or `any`.
% A constraint is constraint(Unfolded, System, X, State). Unfolded is bound once a candidate has
% been chosen, and State is replaced by a new state(Candidates, Growth, Idle) at each change:
%
%   - Growth is `ground` for ground candidates. Otherwise it counts how often X may still gain
%     structure without a candidate being dropped: constraints that feed each other would go on.
%   - Idle is unbound while the constraint applies its own conclusions, so that they wake it once.

:- module(member_store, [narrow/3, bounds/3, post/4, acceptable/3, pending/2, unfold/1]).

:- use_module(library(member_constraints/elimination)).
:- use_module(library(member_constraints/specialisation)).

attribute(Variable, Range, Constraints) :-
    (   get_attr(Variable, member_store, watched(Range0, Constraints0))
    ->  Range = Range0,
        Constraints = Constraints0
    ;   Range = any,
        Constraints = []
    ).

%! bounds(@X, -Low, -High) is semidet.
%  X is a number or an interval variable, from Low to High.
bounds(X, Low, High) :-
    (   var(X)
    ->  attribute(X, Low-High, _)
    ;   number(X),
        Low = X,
        High = X
    ).

%! narrow(?X, +Low, +High) is semidet.
%  X lies from Low to High. Wakes the constraints on X if that is news.
narrow(X, Low, High) :-
    (   var(X)
    ->  attribute(X, Range0, Constraints),
        intersect(Range0, Low-High, Range),
        (   Range == Range0
        ->  true
        ;   put_attr(X, member_store, watched(Range, Constraints)),
            wake(Constraints)
        )
    ;   inside(Low-High, X)
    ).

attr_unify_hook(watched(Range, Constraints), Value) :-
    (   var(Value)
    ->  attribute(Value, OtherRange, Others),
        intersect(OtherRange, Range, Common),
        merge(Constraints, Others, All),
        put_attr(Value, member_store, watched(Common, All)),
        wake(All)
    ;   inside(Range, Value),
        (   compound(Value)
        ->  watch(Value, Constraints)
        ;   true
        ),
        wake(Constraints)
    ).

watch(Term, Constraints) :-
    term_variables(Term, Variables),
    maplist(watch_variable(Constraints), Variables).

watch_variable(Constraints, Variable) :-
    attribute(Variable, Range, Others),
    merge(Constraints, Others, All),
    put_attr(Variable, member_store, watched(Range, All)).

% A pending constraint is known by its unbound first argument. Repeats only cost time, so they
% are not looked for when a single constraint is added.
merge(Constraints, Others, All) :-
    (   Others == []
    ->  All = Constraints
    ;   Constraints = [Constraint]
    ->  All = [Constraint|Others]
    ;   append(Constraints, Others, Both),
        include(is_pending, Both, Pending),
        sort(1, @>, Pending, All)
    ).

is_pending(constraint(Unfolded, _, _, _)) :-
    var(Unfolded).

%! post(+System, ?X, +Candidates, -Constraint) is semidet.
%  Makes a constraint, and applies the rules of System, `terms` or `intervals`, to it.
post(System, X, All, Constraint) :-
    without_clashes(All, X, Candidates),
    (   all_small_and_ground(Candidates)
    ->  Growth = ground
    ;   acyclic_term(Candidates)
    ->  growth(Candidates, Growth)
    ;   domain_error(acyclic_term, Candidates)
    ),
    Constraint = constraint(_, System, X, state(Candidates, Growth, idle)),
    survivors(Growth, X, Candidates, Survivors),
    (   Survivors = [_]
    ->  true
    ;   Growth == ground
    ->  watch(X, [Constraint])
    ;   watch(X-Survivors, [Constraint])
    ),
    reduce_to(Survivors, Growth, Constraint).

% The usual case, which the AIP can tell in fewer cycles than the host would take.
all_small_and_ground([]).
all_small_and_ground([Candidate|Candidates]) :-
    small_and_ground(Candidate, 4),
    all_small_and_ground(Candidates).

small_and_ground(Term, Depth) :-
    (   compound(Term)
    ->  Depth > 0,
        Below is Depth - 1,
        functor(Term, _, Arity),
        arguments_small_and_ground(Arity, Term, Below)
    ;   nonvar(Term)
    ).

arguments_small_and_ground(Position, Term, Depth) :-
    arg(Position, Term, Argument),
    small_and_ground(Argument, Depth),
    (   Position > 1
    ->  Previous is Position - 1,
        arguments_small_and_ground(Previous, Term, Depth)
    ;   true
    ).

growth(Candidates, Growth) :-
    term_variables(Candidates, Variables),
    (   Variables == []
    ->  Growth = ground
    ;   length(Variables, Count),
        Growth is Count + 8
    ).

% The lists have the newest constraint first, and the oldest wakes first.
wake([]).
wake([Constraint|Older]) :-
    wake(Older),
    Constraint = constraint(Unfolded, _, X, state(Candidates, Growth, Idle)),
    (   var(Unfolded),
        nonvar(Idle)
    ->  survivors(Growth, X, Candidates, Survivors),
        (   \+ same_length(Survivors, Candidates)
        ->  renewed(Growth, Survivors, Renewed),
            reduce_to(Survivors, Renewed, Constraint)
        ;   integer(Growth),
            Growth > 0
        ->  reduce_to(Survivors, Growth, Constraint)
        ;   true
        )
    ;   true
    ).

renewed(Growth, Survivors, Renewed) :-
    (   Growth == ground
    ->  Renewed = ground
    ;   growth(Survivors, Renewed)
    ).

survivors(Growth, X, Candidates, Survivors) :-
    (   Growth == ground
    ->  unifiable_ground(bounds, X, Candidates, Survivors)
    ;   include(unifiable_terms(bounds, X), Candidates, Survivors)
    ).

reduce_to([Candidate|Others], Growth0, Constraint) :-
    Constraint = constraint(Unfolded, System, X, _),
    (   Others == []
    ->  Unfolded = true,
        X = Candidate
    ;   conclusions(System, Growth0, X, [Candidate|Others], Steps),
        (   integer(Growth0),
            memberchk(grow(_, _), Steps)
        ->  Growth is Growth0 - 1
        ;   Growth = Growth0
        ),
        setarg(4, Constraint, state([Candidate|Others], Growth, Idle)),
        maplist(step, Steps),
        Idle = idle,
        (   Steps == []
        ->  true
        ;   wake([Constraint])
        )
    ).

% A variable of a candidate may have been bound to a cyclic term since it was posted.
conclusions(System, Growth, X, Candidates, Steps) :-
    (   Growth \== ground,
        \+ acyclic_term(Candidates)
    ->  Steps = []
    ;   specialisation(System, bounds, X, Candidates, Steps)
    ).

step(grow(X, X)).
step(unify(X, X)).
step(narrow(X, Low, High)) :-
    narrow(X, Low, High).

%! acceptable(@X, +Candidates, -Acceptable) is det.
%  Leaves out the candidates that are refused by a constraint of another kind on X, or by a
%  member constraint on X itself or on just one of its variables.
acceptable(X, Candidates, Acceptable) :-
    term_variables(X, Variables),
    foldl(rivals(X), Variables, Found, []),
    sort(1, @<, Found, Rivals),
    (   Rivals == [],
        \+ ( member(Variable, Variables), has_other_attribute(Variable) )
    ->  Acceptable = Candidates
    ;   findall(Verdict, verdict(X, Variables, Candidates, Rivals, Verdict), Verdicts),
        foldl(keep_accepted, Verdicts, Candidates, Acceptable, [])
    ).

rivals(X, Variable, Rivals, Tail) :-
    attribute(Variable, _, Constraints),
    rivals_among(Constraints, X, Rivals, Tail).

rivals_among([], _, Tail, Tail).
rivals_among([Constraint|Constraints], X, Rivals, Tail) :-
    Constraint = constraint(Unfolded, _, Subject, _),
    (   var(Unfolded),
        ( var(Subject) ; Subject == X )
    ->  Rivals = [Constraint|Later]
    ;   Rivals = Later
    ),
    rivals_among(Constraints, X, Later, Tail).

has_other_attribute(Variable) :-
    get_attrs(Variable, Attributes),
    Attributes \== [],
    Attributes \= att(member_store, _, []).

% The rivals are only asked, not woken: their conclusions would wake others in turn.
verdict(X, Variables, Candidates, Rivals, Verdict) :-
    maplist(unwatch, Variables),
    member(Candidate, Candidates),
    (   \+ \+ ( X = Candidate, maplist(satisfiable, Rivals) )
    ->  Verdict = accepted
    ;   Verdict = refused
    ).

unwatch(Variable) :-
    del_attr(Variable, member_store).

satisfiable(constraint(_, _, X, state(Candidates, Growth, _))) :-
    (   Growth == ground
    ->  \+ \+ memberchk(X, Candidates)
    ;   survivors(Growth, X, Candidates, [_|_])
    ).

keep_accepted(accepted, Candidate, [Candidate|Tail], Tail).
keep_accepted(refused, _, Tail, Tail).

%! pending(@Term, -Constraints) is det.
%  Constraints are the pending ones that can be reached from Term, the oldest first.
pending(Term, Constraints) :-
    term_attvars(Term, Variables),
    constraints_on(Variables, Constraints).

constraints_on(Variables, Constraints) :-
    maplist(attribute, Variables, _, Lists),
    append(Lists, All),
    include(is_pending, All, Pending),
    sort(1, @<, Pending, Constraints).

%! unfold(+Constraint) is nondet.
%  Tries each remaining candidate, unless one has been chosen already.
unfold(constraint(Unfolded, _, X, state(Candidates, _, _))) :-
    (   var(Unfolded)
    ->  Unfolded = true,
        member(X, Candidates)
    ;   true
    ).

attribute_goals(Variable, Goals, Tail) :-
    attribute(Variable, Range, Constraints),
    (   Range = Low-High
    ->  Goals = [interval(Variable, Low, High)|Members]
    ;   Goals = Members
    ),
    foldl(residue, Constraints, Members, Tail).

% Binding Unfolded keeps the constraint's other variables from showing it again.
residue(constraint(Unfolded, _, X, state(Candidates, _, _)), Goals, Tail) :-
    (   var(Unfolded),
        \+ ( member(Candidate, Candidates), Candidate == X )
    ->  Unfolded = shown,
        Goals = [member_of(X, Candidates)|Tail]
    ;   Goals = Tail
    ).
