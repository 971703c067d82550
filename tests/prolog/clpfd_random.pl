% Random constraints against generate and test. The test side uses plain arithmetic and lists alone.

:- use_module(library(clpfd)).

% A problem has a few variables over a few values each. Most are near zero. Others lie far apart,
% or beyond a machine word, so that every form of domain is met.
random_values(Kind, Values) :-
    random_between(2, 5, Count),
    length(Items, Count),
    maplist(random_value(Kind), Items),
    sort(Items, Values).

random_value(small, Value) :- random_between(-3, 4, Value).
random_value(spread, Value) :-
    random_member(Base, [0, 0, 0, 59, -61, 200, 5000]), random_between(-2, 2, Near), Value is Base + Near.
random_value(huge, Value) :-
    random_member(Bits, [0, 0, 29, 58, 59, 60, 63, 70]), random_member(Sign, [1, 1, -1]),
    random_between(-1, 1, Near), Value is Sign * (1 << Bits) + Near.

item(Kind-Variables, Item) :-
    (   maybe(0.75)
    ->  random_member(Item, Variables)
    ;   random_value(Kind, Item)
    ).

items(Pool, Low, High, Items) :- random_list(Low, High, item(Pool), Items).

random_list(Low, High, Make, Items) :- random_between(Low, High, Count), length(Items, Count), maplist(Make, Items).

expression(Pool, Depth, Expression) :-
    (   ( Depth =:= 0 ; maybe(0.3) )
    ->  item(Pool, Expression)
    ;   Inner is Depth - 1,
        expression(Pool, Inner, A),
        expression(Pool, Inner, B),
        item(Pool, C),
        (   Pool = small-_
        ->  Growing = [A ^ C, A ^ C, A << C, A >> C]
        ;   Growing = []
        ),
        random_member(Expression,
                      [ A + B, A + B, A - B, A - B, A * B, A * B, 3 * A, -A, A // B, A div B, A mod B, A rem B,
                        min(A, B), max(A, B), abs(A), abs(A - B), A ^ 2, A ^ 3, A /\ B, \ A, msb(A)
                      | Growing
                      ])
    ).

comparison(Name) :- random_member(Name, [#=, #=, #\=, #\=, #<, #>, #=<, #>=]).

formula(Pool, Depth, Formula) :-
    (   ( Depth =:= 0 ; maybe(0.5) )
    ->  random_member(Sort, [0, 0, 1, 1, 1, 2, 2, in, truth]),
        atomic_formula(Sort, Pool, Formula)
    ;   Inner is Depth - 1,
        formula(Pool, Inner, P),
        formula(Pool, Inner, Q),
        random_member(Formula, [#\ P, P #/\ Q, P #\/ Q, P #\/ Q, P #\ Q, P #==> Q, P #<== Q, P #<==> Q, P #<==> Q])
    ).

atomic_formula(Depth, Pool, Formula) :-
    integer(Depth), comparison(Name), expression(Pool, Depth, A), expression(Pool, Depth, B),
    Formula =.. [Name, A, B].
atomic_formula(in, Pool, X in A..B \/ C) :-
    item(Pool, X), Pool = Kind-_, maplist(random_value(Kind), [A, B, C]).
atomic_formula(truth, _-[Truth|_], Truth).

natural(Value) :- random_between(0, 3, Value).

rows(Kind, Width, Rows) :- random_list(1, 12, random_list(Width, Width, random_value(Kind)), Rows).

constraint(formula, Pool, Formula #<==> 1) :- formula(Pool, 2, Formula).
constraint(comparison, Pool, Constraint) :- random_between(0, 2, Depth), atomic_formula(Depth, Pool, Constraint).
constraint(difference, Pool, A + C #\= B) :- items(Pool, 2, 2, [A, B]), random_between(-2, 2, C).
constraint(distance, Pool, Constraint) :-
    items(Pool, 2, 2, [A, B]), random_value(small, C), random_value(small, D), comparison(Name),
    random_member(Sides, [[abs(A - B + D), C], [C, abs(A - B)], [abs(A + B), C]]), Distance =.. [Name|Sides],
    random_member(Constraint, [Distance, Distance, A + C #=< B #\/ A #> B + D]).
constraint(alias, _-Variables, A = B) :- random_member(A, Variables), random_member(B, Variables).
constraint(dif, Pool, dif(A, B)) :- items(Pool, 2, 2, [A, B]).
constraint(freeze, Pool, freeze(A, B #>= C)) :- items(Pool, 3, 3, [A, B, C]).
constraint(collect, _, garbage_collect).
constraint(sum, Pool, sum(Items, Name, Total)) :- items(Pool, 0, 5, Items), comparison(Name), item(Pool, Total).
constraint(count, Pool, count(Formulas, Name, Total)) :-
    random_list(3, 6, countable(Pool), Formulas), comparison(Name),
    ( maybe(0.5) -> item(Pool, Total) ; natural(Total) ).
constraint(scalar_product, Pool, scalar_product(Factors, Items, Name, Total)) :-
    items(Pool, 1, 5, Items), same_length(Items, Factors), maplist(random_value(small), Factors),
    comparison(Name), item(Pool, Total).
constraint(all_different, Pool, all_different(Items)) :- distinct_items(Pool, Items).
constraint(all_distinct, Pool, all_distinct(Items)) :- distinct_items(Pool, Items).
constraint(element, Pool, element(Index, Items, Value)) :- items(Pool, 2, 2, [Index, Value]), items(Pool, 1, 4, Items).
constraint(tuples_in, Pool, Constraint) :-
    Pool = Kind-_, random_list(1, 2, items(Pool, 2, 2), Tuples), rows(Kind, 2, Rows),
    random_member(Constraint, [tuples_in(Tuples, Rows), tuples_in(Tuples, Rows), #\ tuples_in(Tuples, Rows)]).
constraint(global_cardinality, Pool, global_cardinality(Items, Pairs, Options)) :-
    Pool = Kind-_, items(Pool, 1, 3, Items), random_list(4, 9, random_value(Kind), Values), sort(Values, Keys),
    maplist(random_count(Pool), Keys, Pairs), item(Pool, Cost),
    same_length(Items, Matrix), length(Keys, Width), maplist(random_list(Width, Width, natural), Matrix),
    random_member(Options, [[], [], [consistency(value)], [cost(Cost, Matrix)]]).
constraint(circuit, Pool, circuit(Items)) :- distinct_items(Pool, Items).
constraint(cumulative, Pool, cumulative(Tasks, [limit(Limit)])) :-
    random_list(1, 3, random_task(Pool), Tasks), random_between(1, 4, Limit).
constraint(serialized, Pool, serialized(Starts, Durations)) :-
    items(Pool, 1, 3, Starts), same_length(Starts, Durations), maplist(natural, Durations).
constraint(disjoint2, Pool, disjoint2(Rectangles)) :- random_list(1, 3, random_rectangle(Pool), Rectangles).
constraint(lex_chain, Pool, lex_chain(Lists)) :- natural(Width), random_list(2, 3, items(Pool, Width, Width), Lists).
constraint(chain, Pool, chain(Items, Name)) :- items(Pool, 0, 3, Items), random_member(Name, [#=, #<, #>, #=<, #>=]).
constraint(zcompare, Pool, ( zcompare(Order, A, B), dif(Order, Excluded) )) :-
    items(Pool, 2, 2, [A, B]), random_member(Excluded, [<, =, >]).
constraint(automaton, Pool, Constraint) :-
    Pool = Kind-_, items(Pool, 0, 3, Items), item(Pool, Total), Nodes = [source(a), sink(a), sink(b)],
    findall(From-Symbol, ( member(From, [a, b, c]), between(1, 8, _), random_value(Kind, Symbol) ), Found),
    sort(Found, Departures), maplist(random_arc(Item, Count), Departures, Plain, Counting),
    random_member(Constraint, [ automaton(Items, Nodes, Plain),
                                automaton(Items, Item, Items, Nodes, Counting, [Count], [0], [Total])
                              ]).

countable(Pool, Formula) :-
    items(Pool, 2, 2, [A, B]), comparison(Name), Formula =.. [Name, A, B].

% So many of some formulas hold. The first two truths are also multiplied, which changes nothing.
count(Formulas, Name, Total) :-
    maplist(#<==>, Formulas, Truths), sum(Truths, Name, Total), Truths = [P, Q|_], P * Q #=< P.

distinct_items(Pool, Items) :-
    Pool = _-Variables, random_permutation(Variables, Shuffled), natural(Dropped), length(Rest, Dropped),
    append(Rest, Kept, Shuffled),
    (   maybe(0.3)
    ->  item(Pool, Extra), Items = [Extra|Kept]
    ;   Items = Kept
    ).

random_count(Pool, Key, Key-Count) :- ( maybe(0.2) -> item(Pool, Count) ; true ).

random_task(Pool, task(Start, Duration, _, Use, name)) :-
    items(Pool, 3, 3, [Start, A, B]), random_member(Duration, [A, 1, 2, 3]), random_member(Use, [B, 1, 1, 2]).

random_rectangle(Pool, r(X, Width, Y, Height)) :- items(Pool, 3, 3, [X, Width, Y]), natural(Height).

random_arc(Item, Count, From-Symbol, arc(From, Symbol, To), Arc) :-
    random_member(To, [a, b, c]),
    random_member(Arc, [arc(From, Symbol, To), arc(From, Symbol, To, [Count + 1]), arc(From, Symbol, To, [Count - Item])]).

% The value of a ground expression, if it has one.
value(Expression, Value) :-
    (   integer(Expression)
    ->  Value = Expression
    ;   Expression =.. [Name|Operands],
        maplist(value, Operands, Values),
        Applied =.. [Name|Values],
        \+ ( Applied = Base ^ Exponent, Exponent < 0, abs(Base) =\= 1 ),
        catch(Value is Applied, error(_, _), fail)
    ).

compares(#=, =:=).
compares(#\=, =\=).
compares(#<, <).
compares(#>, >).
compares(#=<, =<).
compares(#>=, >=).

truth(Formula, Truth) :- ( holds(Formula) -> Truth = 1 ; Truth = 0 ).

holds(1).
holds(Comparison) :-
    Comparison =.. [Name, A, B], compares(Name, Test), value(A, X), value(B, Y), call(Test, X, Y).
holds(X in A..B \/ C) :- ( A =< X, X =< B ; X =:= C ).
holds(#\ P) :- \+ holds(P).
holds(P #/\ Q) :- holds(P), holds(Q).
holds(P #\/ Q) :- ( holds(P) ; holds(Q) ).
holds(P #\ Q) :- \+ holds(P #<==> Q).
holds(P #==> Q) :- holds(#\ P #\/ Q).
holds(P #<== Q) :- holds(Q #==> P).
holds(P #<==> Q) :- truth(P, Truth), truth(Q, Truth).
holds(A = B) :- A == B.
holds(dif(A, B)) :- A \== B.
holds(freeze(_, Constraint)) :- holds(Constraint).
holds(garbage_collect).
holds(sum(Items, Name, Total)) :- sum_list(Items, Sum), holds_of(Name, Sum, Total).
holds(count(Formulas, Name, Total)) :- maplist(truth, Formulas, Truths), holds(sum(Truths, Name, Total)).
holds(scalar_product(Factors, Items, Name, Total)) :-
    foldl([F, I, S, S + F * I]>>true, Factors, Items, 0, Sum), holds_of(Name, Sum, Total).
holds(all_different(Items)) :- is_set(Items).
holds(all_distinct(Items)) :- is_set(Items).
holds(element(Index, Items, Value)) :- nth1(Position, Items, Value), Position =:= Index.
holds(tuples_in(Tuples, Rows)) :- subset(Tuples, Rows).
holds(global_cardinality(Items, Pairs, Options)) :-
    pairs_keys(Pairs, Keys), subset(Items, Keys),
    forall(member(Key-Count, Pairs), aggregate_all(count, member(Key, Items), Count)),
    forall(member(cost(Cost, Matrix), Options),
           aggregate_all(sum(Price), ( nth1(I, Items, Key), nth1(J, Keys, Key), nth1(I, Matrix, Row), nth1(J, Row, Price) ), Cost)).
holds(circuit(Items)) :-
    foldl(visit(Items), Items, Visited, 1, Last), Last =:= 1, is_set(Visited).
holds(cumulative(Tasks, [limit(Limit)])) :-
    forall(member(task(Time, Length, _, Own, _), Tasks),
           ( Length > 0, Own >= 0,
             aggregate_all(sum(Use), ( member(task(S, D, _, Use, _), Tasks), S =< Time, Time < S + D ), Used),
             Used =< Limit
           )).
holds(serialized(Starts, Durations)) :-
    pairs_keys_values(Tasks, Starts, Durations),
    forall(two_of(Tasks, S-D, T-E), ( S + D =< T ; T + E =< S )).
holds(disjoint2(Rectangles)) :-
    forall(two_of(Rectangles, r(X, W, Y, H), r(U, A, V, B)), ( X + W =< U ; U + A =< X ; Y + H =< V ; V + B =< Y )).
holds(lex_chain(Lists)) :- msort(Lists, Lists).
holds(chain(Items, Name)) :- forall(nextto(A, B, Items), holds_of(Name, A, B)).
holds(( zcompare(_, A, B), dif(_, Excluded) )) :- \+ compare(Excluded, A, B).
holds(automaton(Items, Nodes, Arcs)) :- holds(automaton(Items, _, _, Nodes, Arcs, [_], [0], [0])).
holds(automaton(Items, Item, _, Nodes, Arcs, [Count], [0], [Total])) :-
    foldl(follow(Item-Count-Arcs), Items, a-0, Last-Total), memberchk(sink(Last), Nodes).

holds_of(Name, A, B) :- Comparison =.. [Name, A, B], holds(Comparison).

visit(Items, _, Next, Node, Next) :- nth1(Position, Items, Next), Position =:= Node.

two_of(List, A, B) :- append(_, [A|Rest], List), member(B, Rest).

follow(Rule, Symbol, From-Before, To-After) :-
    copy_term(Rule, Symbol-Before-Arcs),
    (   memberchk(arc(From, Symbol, To), Arcs)
    ->  After = Before
    ;   memberchk(arc(From, Symbol, To, [Expression]), Arcs),
        After is Expression
    ).

confined(Variable, Values, Variable in Set) :- list_to_fdset(Values, Set).

% cumulative/2 wants its domains first. Everything else may come before them.
shuffled(Domains, Constraints, Goals) :-
    (   ( memberchk(cumulative(_, _), Constraints) ; maybe(0.4) )
    ->  append(Domains, Constraints, Goals)
    ;   append(Domains, Constraints, All),
        random_permutation(All, Goals)
    ).

random_options(Selection, [Selection, Order, Branching]) :-
    random_member(Order, [up, down]),
    random_member(Branching, [step, enum, bisect]).

% The first variable also serves as a truth value, so its values are 0 and 1 where there are formulas.
problem(Kind, Sort, Variables, Domains, [First|Others]) :-
    length(Variables, 4), same_length(Variables, [Values|Rest]), maplist(random_values(Kind), [Values|Rest]),
    random_list(0, 2, companion(Sort), Sorts),
    maplist(constraint_on(Kind-Variables), [Sort|Sorts], [First|Others]),
    (   memberchk(formula, [Sort|Sorts])
    ->  Domains = [[0, 1]|Rest]
    ;   Sort == circuit, maybe(0.7)
    ->  length(Domains, 4), maplist(=([1, 2, 3, 4]), Domains)
    ;   Domains = [Values|Rest]
    ).

companion(Sort, Other) :- random_member(Other, [formula, comparison, difference, alias, dif, freeze, collect, Sort]).

constraint_on(Pool, Sort, Constraint) :- once(constraint(Sort, Pool, Constraint)).

% Each way of solving gives the solutions of generate and test, and in the order that it promises.
solves(labeling(Options), Variables, Expected) :-
    findall(Variables, labeling(Options, Variables), Found),
    (   Options = [leftmost, up, _]
    ->  Found == Expected
    ;   Options = [leftmost, down, _]
    ->  reverse(Found, Expected)
    ;   msort(Found, Expected)
    ).
solves(best_first(Options), Variables, Expected) :-
    Variables = [A, B, C, _],
    findall(Variables, labeling([max(B - C), min(A)|Options], Variables), Found),
    msort(Found, Expected),
    findall(Loss-A1, ( member([A1, B1, C1, _], Found), Loss is C1 - B1 ), Costs),
    msort(Costs, Costs).
solves(unifying(Domains), Variables, Expected) :-
    findall(Variables, ( same_length(Variables, Values), maplist(member, Values, Domains), Variables = Values ), Expected).
solves(copy, Variables, Expected) :-
    findall(Variables, true, [Copy]), findall(Copy, label(Copy), Expected).
solves(residue, Variables, Expected) :-
    copy_term(Variables, Copy, Goals), partition(subsumes_term(_:(_ in _)), Goals, Domains, Others),
    findall(Copy, ( maplist(call, Domains), maplist(call, Others), label(Copy) ), Expected).

is_right(Variables, Expected, Way) :- solves(Way, Variables, Expected).

agrees(Kind, Sort) :-
    problem(Kind, Sort, Variables, Domains, Constraints),
    findall(Variables, ( maplist(member, Variables, Domains), forall(member(It, Constraints), holds(It)) ), Expected),
    maplist(confined, Variables, Domains, Confinements),
    shuffled(Confinements, Constraints, Goals),
    maplist(random_options, [leftmost, ff, ffc, min, max], Strategies),
    findall(labeling(Options), member(Options, Strategies), Searches),
    random_member(Strategy, Strategies),
    Ways = [best_first(Strategy), unifying(Domains), copy, residue|Searches],
    copy_term(Goals, Posed),
    (   maplist(call, Goals)
    ->  exclude(is_right(Variables, Expected), Ways, Wrong)
    ;   Expected == []
    ->  Wrong = []
    ;   Wrong = [posting]
    ),
    (   Wrong == []
    ->  true
    ;   format(user_error, '~q goes wrong for ~q~n', [Wrong, Posed]),
        fail
    ).

agrees_on(Sorts, Problems) :-
    forall(( member(Sort, Sorts), member(Kind, [small, small, spread, huge]), between(1, Problems, _) ),
           agrees(Kind, Sort)).

test(arithmetic_agrees_with_generate_and_test) :-
    set_random(seed(1)),
    agrees_on([comparison, formula, difference, distance, sum, count, scalar_product], 12).
test(global_constraints_agree_with_generate_and_test) :-
    set_random(seed(2)),
    agrees_on([ all_different, all_distinct, element, tuples_in, global_cardinality, circuit, cumulative,
                serialized, disjoint2, lex_chain, chain, zcompare, automaton
              ], 4).
