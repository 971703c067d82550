% The reduction cycle (§3.2): select a literal of each goal, sort the goals by predicate, and
% unify-join each part with its definition by hashing, which gives the next pregoals.
%
% The Answer of a goal says what it proves: result(Template) for the query, or
% answer(Table, Key, Term) for a table. Tables are our addition. A call of a recursive predicate
% is reduced once, and the goals that make it wait to be joined with its answers.

:- module(ddb_reduce, [solve/6]).

:- use_module(library(ddb/builtins)).
:- use_module(library(ddb/store)).
:- use_module(library(ddb/selection)).
:- use_module(library(ddb/sharing)).

%! solve(+Strategy, +Plan, +Literals, +Template, -Results, -Stats) is det.
%  Results has the instances of Template that follow from Literals, no two of them variants.
solve(Strategy, Plan, Literals, Template, Results, [joins(J), tuples(T), reads(R)]) :-
    new_state(Plan, State),
    \+ derive(Literals, result(Template), State),
    run(Strategy, State),
    part(results, State, Relation),
    '$relation_take'(Relation, Results),
    part(counters, State, counters(J, T, R)).

new_state(Plan, State) :-
    Plan =.. [_|Predicates],
    foldl(highest_stratum, Predicates, 0, Highest),
    findall(Relation, ( between(0, Highest, _), scratch_relation(Relation) ), Strata),
    length(Relations, 6),
    maplist(scratch_relation, Relations),
    duplicate_term(counters(0, 0, 0), Counters),
    State =.. [state, Plan, Counters, Strata|Relations].

highest_stratum(predicate(_, _, _, Stratum, _, _), Highest0, Highest) :-
    Highest is max(Highest0, Stratum).

part(plan, State, Part) :- arg(1, State, Part).
part(counters, State, Part) :- arg(2, State, Part).
part(negations, State, Part) :- arg(3, State, Part).    % undecided, in a relation per stratum
part(pregoals, State, Part) :- arg(4, State, Part).     % and the tables' new answers
part(results, State, Part) :- arg(5, State, Part).
part(tables, State, Part) :- arg(6, State, Part).       % calls; a table is its row number
part(answers, State, Part) :- arg(7, State, Part).
part(waiting, State, Part) :- arg(8, State, Part).
part(last_calls, State, Part) :- arg(9, State, Part).

add(Name, State, Tuple, New) :-
    part(Name, State, Relation),
    '$relation_add'(Relation, Tuple, New).

match(Relation, Tuple) :-
    matching(Relation, Tuple, Tuples),
    member(Tuple, Tuples).

count(Counter, Amount, State) :-
    counter(Counter, Position),
    part(counters, State, Counters),
    arg(Position, Counters, Before),
    After is Before + Amount,
    nb_setarg(Position, Counters, After).

counter(joins, 1).
counter(tuples, 2).
counter(reads, 3).

% §3 reduces all pending goals at once. Failing gives back the memory of each cycle.
run(relation, State) :-
    repeat,
    take_pregoals(State, Pregoals),
    (   Pregoals \== []
    ->  reduce(Pregoals, State),
        fail
    ;   \+ decide_negations(State)
    ),
    !.
run(stack, State) :-
    run_stack([], State).

% §2 stacks each goal structure with its bindings, and reduces only the top one.
run_stack(Stack0, State) :-
    take_pregoals(State, Pregoals),
    map_list_to_pairs(structure, Pregoals, Keyed),
    keysort(Keyed, Sorted),
    group_pairs_by_key(Sorted, Structures),
    append(Structures, Stack0, Stack),
    (   Stack = [_-Instances|Below]
    ->  \+ \+ reduce(Instances, State),
        run_stack(Below, State)
    ;   decide_negations(State)
    ->  run_stack([], State)
    ;   true
    ).

structure(pregoal(Literals, _), Structure) :-
    maplist(literal_structure, Literals, Structure).
structure(answer(_, _, Term), Name/Arity) :-
    functor(Term, Name, Arity).

literal_structure(Literal, Structure) :-
    arg(1, Literal, First),
    (   integer(First)
    ->  Structure = First
    ;   Structure = builtin
    ).

take_pregoals(State, Pregoals) :-
    part(pregoals, State, Relation),
    '$relation_take'(Relation, Pregoals).

reduce(Pregoals, State) :-
    length(Pregoals, Count),
    count(tuples, Count, State),
    part(plan, State, Plan),
    goal_relation(Pregoals, Plan, Goals),
    keysort(Goals, Sorted),
    group_pairs_by_key(Sorted, Parts),
    reduce_parts(Parts, Plan, State).

reduce_parts([], _, _).
reduce_parts([Key-Goals|Parts], Plan, State) :-
    count(joins, 1, State),
    (   Key =:= 0
    ->  \+ resume(Goals, State)
    ;   Id is abs(Key),
        arg(Id, Plan, Predicate),
        (   Key < 0
        ->  negate(Goals, Predicate, State)
        ;   arg(1, Predicate, recursive)
        ->  share_calls(Goals, Predicate, Calls),
            new_calls(Calls, State, New),
            join(New, Predicate, State)
        ;   join(Goals, Predicate, State)
        )
    ),
    reduce_parts(Parts, Plan, State).

% Files the goal Literals as a pregoal, or as an answer if only builtins were left. Like the
% other predicates that loop over a relation, it ends by failing.
derive(Literals, Answer, State) :-
    run_builtins(Literals, Rest),
    (   Rest \== []
    ->  add(pregoals, State, pregoal(Rest, Answer), _)
    ;   Answer = result(Template)
    ->  add(results, State, Template, _)
    ;   add(answers, State, Answer, true),
        add(pregoals, State, Answer, _)
    ),
    fail.

join(Goals, predicate(_, _, _, _, Facts, Rules), State) :-
    (   Goals == []
    ->  true
    ;   count(reads, 1, State),
        \+ ( member(goal(call(_, Term), Others, Answer), Goals),
             resolvent(Facts, Rules, Term, Others, Literals),
             derive(Literals, Answer, State)
           )
    ).

resolvent(Facts, _, Term, Others, Others) :-
    member(Relation, Facts),
    match(Relation, Term).
resolvent(_, Rules, Term, Others, Literals) :-
    Rules \== none,
    match(Rules, rule(Term, Body)),
    append(Body, Others, Literals).

% New has the goals that must be joined with the definition: those that no earlier one covers.
new_calls([], _, []).
new_calls([Call|Calls], State, New) :-
    (   new_call(Call, State, Goal)
    ->  New = [Goal|New1]
    ;   New = New1
    ),
    new_calls(Calls, State, New1).

new_call(last(Goal), State, Goal) :-
    add(last_calls, State, Goal, true).
new_call(tabled(General, Slot, Key, goal(call(Id, Term), Others, Answer)), State,
         goal(call(Id, General), [], answer(Table, Slot, General))) :-
    table_of(call(Id, General)-Slot, State, Table, IsNew),
    add(waiting, State, waiting(Table, Key, Term, Others, Answer), true),
    (   IsNew == true
    ->  true
    ;   part(answers, State, Answers),
        matching(Answers, answer(Table, Key, _), Found),
        member(answer(Table, Key, Term), Found),
        derive(Others, Answer, State)
    ).

table_of(Call, State, Table, IsNew) :-
    part(tables, State, Tables),
    '$relation_add'(Tables, Call, IsNew),
    '$relation_row'(Tables, Call, Table).

% Joins the new answers of tables with the goals that wait for them.
resume(Answers, State) :-
    part(waiting, State, Waiting),
    member(answer(Table, Key, Term), Answers),
    matching(Waiting, waiting(Table, Key, _, _, _), Found),
    member(waiting(Table, Key, Term, Others, Answer), Found),
    derive(Others, Answer, State).

% Facts decide a negation at once. Rules are run in a table, and the goal is put aside.
negate(Goals, predicate(Kind, _, _, Stratum, Facts, _), State) :-
    (   Kind == base
    ->  count(reads, 1, State),
        \+ ( member(goal(not(_, _, Term), Others, Answer), Goals),
             \+ resolvent(Facts, none, Term, [], _),
             derive(Others, Answer, State)
           )
    ;   part(negations, State, Strata),
        nth0(Stratum, Strata, Undecided),
        \+ ( member(goal(not(Id, _, Term), Others, Answer), Goals),
             table_of(not(Id, Term), State, Table, IsNew),
             '$relation_add'(Undecided, undecided(Table, Others, Answer), _),
             IsNew == true,
             derive([call(Id, Term)], answer(Table, all, proved), State)
           )
    ).

% With no goal left to reduce, the tables of the lowest stratum that is waited for are complete.
decide_negations(State) :-
    part(negations, State, Strata),
    member(Relation, Strata),
    '$relation_take'(Relation, Undecided),
    Undecided \== [],
    !,
    count(joins, 1, State),
    part(answers, State, Answers),
    \+ ( member(undecided(Table, Others, Answer), Undecided),
         \+ '$relation_row'(Answers, answer(Table, all, proved), _),
         derive(Others, Answer, State)
       ).
