% Member constraints over terms with interval variables, solved by equivalent transformation.
%
% The paper's two rules are in member_constraints/elimination and /specialisation, and the
% variables that wake them in /store. See docs/member-constraints.md.

:- module(member_constraints,
          [interval/3, interval_bounds/3, member_of/2, member_label/1, member_solve/2]).

:- use_module(library(member_constraints/store)).

%! interval(?X, +Low, +High) is semidet.
%  X is a number from Low to High, both included. Narrows X if it is an interval already.
interval(X, Low, High) :-
    check_bounds(Low, High),
    narrow(X, Low, High).

check_bounds(Low, High) :-
    (   number(Low),
        number(High)
    ->  true
    ;   must_be(number, Low),
        must_be(number, High)
    ).

%! interval_bounds(@X, -Low, -High) is semidet.
%  X is an interval variable with these bounds, or a number, which is both of them.
interval_bounds(X, Low, High) :-
    bounds(X, Low, High).

%! member_of(?X, +Candidates) is semidet.
%  X is one of Candidates. Drops those that X cannot be and specialises X to what the others have
%  in common, now and whenever X is bound or narrowed.
member_of(X, Candidates) :-
    must_be(list, Candidates),
    acceptable(X, Candidates, Acceptable),
    post(intervals, X, Acceptable, _).

%! member_label(?Term) is nondet.
%  Tries each remaining candidate of the constraints on Term, and of those connected to them.
member_label(Term) :-
    pending(Term, Constraints),
    (   Constraints == []
    ->  true
    ;   maplist(unfold, Constraints),
        member_label(Term)
    ).

%! member_solve(+Constraints, +System) is nondet.
%  Solves a list of member_of/2, interval/3 and =/2 goals. System is `unfold`, which only
%  searches, `terms`, which adds the two rules, or `intervals`, which adds interval variables.
member_solve(Constraints, System) :-
    must_be(list, Constraints),
    must_be(atom, System),
    (   memberchk(System, [unfold, terms, intervals])
    ->  true
    ;   throw(error(domain_error(member_system, System),
                    context(member_solve/2, 'the systems are unfold, terms and intervals')))
    ),
    classify(Constraints, Equations, Intervals, Members),
    maplist(call, Equations),
    (   System == intervals
    ->  maplist(call, Intervals),
        Tests = []
    ;   test_bound(Intervals, Tests)
    ),
    maplist(choice(System), Members, Choices),
    search(Choices, Tests).

classify([], [], [], []).
classify([Goal|Goals], Equations, Intervals, Members) :-
    (   var(Goal)
    ->  instantiation_error(Goal)
    ;   Goal = member_of(_, Candidates)
    ->  must_be(list, Candidates),
        Members = [Goal|Members1],
        classify(Goals, Equations, Intervals, Members1)
    ;   Goal = interval(_, Low, High)
    ->  check_bounds(Low, High),
        Intervals = [Goal|Intervals1],
        classify(Goals, Equations, Intervals1, Members)
    ;   Goal = (_ = _)
    ->  Equations = [Goal|Equations1],
        classify(Goals, Equations1, Intervals, Members)
    ;   throw(error(domain_error(member_constraint, Goal), context(member_solve/2, _)))
    ).

choice(System, member_of(X, Candidates), Choice) :-
    (   System == unfold
    ->  Choice = plain(X, Candidates)
    ;   Choice = posted(Constraint),
        post(System, X, Candidates, Constraint)
    ).

% Without interval variables, an interval is a test that waits for its value. One that never
% gets a value is part of the answer.
search([], Tests) :-
    maplist(call, Tests).
search([Choice|Choices], Tests0) :-
    choose(Choice),
    test_bound(Tests0, Tests),
    search(Choices, Tests).

choose(plain(X, Candidates)) :-
    member(X, Candidates).
choose(posted(Constraint)) :-
    unfold(Constraint).

test_bound([], []).
test_bound([Test|Tests], Waiting) :-
    Test = interval(X, Low, High),
    (   var(X)
    ->  Waiting = [Test|Waiting1]
    ;   narrow(X, Low, High),
        Waiting = Waiting1
    ),
    test_bound(Tests, Waiting1).
