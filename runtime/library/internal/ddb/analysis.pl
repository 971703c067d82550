% The static information about each predicate of a query (§3.4), found from its dependencies.
%
% A predicate is described by predicate(Kind, Order, Bits, Stratum, Facts, Rules):
%
%   - Kind is `base` for one with only facts, `recursive`, or `view` for any other.
%   - Order is `any` if it has finitely many answers however it is called. It is `written` if it
%     reaches recursion that builds terms or numbers, and so may need its arguments bound.
%   - Bits is the logarithm of the size of the largest relation that it reaches.
%   - Stratum exceeds that of every predicate that it negates.
%   - Facts is a list of relations, and Rules a relation of rule(Head, Literals).

:- module(ddb_analysis, [analyse/2]).

:- use_module(library(ddb/store)).

%! analyse(+Definitions, -Plan) is det.
%  Plan has the description of each definition(Name, Facts, Rules) as an argument.
analyse(Definitions, Plan) :-
    maplist(node, Definitions, Nodes),
    Graph =.. [graph|Nodes],
    foldl(visit_root(Graph), Nodes, 0, _),
    maplist(description, Nodes, Descriptions),
    Plan =.. [plan|Descriptions].

% node(Definition, Edges, Number, Summary): Number is bound when the search reaches the node,
% and Summary when its strongly connected component is complete.
node(Definition, node(Definition, Edges, _, _)) :-
    Definition = definition(_, _, Rules),
    findall(Edge,
            ( member(rule(_, Literals), Rules), member(Literal, Literals), edge(Literal, Edge) ),
            All),
    sort(All, Edges).

% The second part is how many strata the edge climbs.
edge(call(Id, _), Id-0).
edge(not(Id, _, _), Id-1).

% Tarjan's algorithm, which completes a component after all those that it depends on.
visit_root(Graph, Node, Count0, Count) :-
    visit(Graph, Node, _, Count0-[], Count-_).

visit(Graph, Node, Low, Count0-Stack0, Count-Stack) :-
    Node = node(_, Edges, Number, Summary),
    (   nonvar(Number)
    ->  Count-Stack = Count0-Stack0,
        (   var(Summary)
        ->  Low = Number
        ;   Low = Count0
        )
    ;   Number = Count0,
        Count1 is Count0 + 1,
        visit_edges(Edges, Graph, Number, Low, Count1-[Node|Stack0], Count-Stack1),
        (   Low < Number
        ->  Stack = Stack1
        ;   pop_component(Stack1, Number, Component, Stack),
            summarise(Component, Graph)
        )
    ).

visit_edges([], _, Low, Low, State, State).
visit_edges([Id-_|Edges], Graph, Low0, Low, State0, State) :-
    arg(Id, Graph, Node),
    visit(Graph, Node, Reached, State0, State1),
    Low1 is min(Low0, Reached),
    visit_edges(Edges, Graph, Low1, Low, State1, State).

pop_component([Node|Stack0], Root, [Node|Nodes], Stack) :-
    (   arg(3, Node, Root)
    ->  Nodes = [],
        Stack = Stack0
    ;   pop_component(Stack0, Root, Nodes, Stack)
    ).

% summary(Recursive, Builds, Written, Bits, Stratum), the first three being 0 or 1.
summarise(Component, Graph) :-
    findall(Part, ( member(Node, Component), part(Node, Graph, Component, Part) ), Parts),
    foldl(combine, Parts, summary(0, 0, 0, 0, 0), Combined),
    Combined = summary(Recursive, Builds, Inherited, Bits, Stratum),
    Written is Inherited \/ (Recursive /\ Builds),
    maplist(set_summary(summary(Recursive, Builds, Written, Bits, Stratum)), Component).

set_summary(Summary, node(_, _, _, Summary)).

part(node(definition(_, Facts, Rules), _, _, _), _, _, summary(0, Builds, 0, Bits, 0)) :-
    maplist('$relation_size', Facts, Sizes),
    length(Rules, RuleCount),
    sum_list([1, RuleCount|Sizes], Size),
    Bits is msb(Size),
    (   member(Rule, Rules),
        builds(Rule)
    ->  Builds = 1
    ;   Builds = 0
    ).
part(node(_, Edges, _, _), Graph, Component, Part) :-
    member(Id-Climb, Edges),
    arg(Id, Graph, node(_, _, _, Summary)),
    (   nonvar(Summary)
    ->  Summary = summary(_, Builds, Written, Bits, Below),
        Stratum is Below + Climb,
        Part = summary(0, Builds, Written, Bits, Stratum)
    ;   Climb =:= 0
    ->  Part = summary(1, 0, 0, 0, 0)
    ;   not_stratified(Component)
    ).

combine(Part, Summary0, Summary) :-
    Part =.. [summary|As],
    Summary0 =.. [summary|Bs],
    maplist(larger, As, Bs, Cs),
    Summary =.. [summary|Cs].

larger(A, B, Larger) :-
    Larger is max(A, B).

% The rule can make a term or a number that is in no relation, or needs its caller to bind a
% variable for a builtin or a negation.
builds(rule(Head, Literals)) :-
    convlist(called_term, Literals, Terms),
    (   member(Term, [Head|Terms]),
        Term =.. [_|Arguments],
        member(Argument, Arguments),
        compound(Argument),
        \+ ground(Argument)
    ;   term_variables(Terms, Supplied),
        maplist(=(supplied), Supplied),
        maplist(alias, Literals),
        member(Literal, Literals),
        needed(Literal, Needed),
        \+ ground(Needed)
    ).

called_term(call(_, Term), Term).

alias(Literal) :-
    (   Literal = builtin(X = Y),
        \+ compound(X),
        \+ compound(Y)
    ->  ignore(X = Y)
    ;   true
    ).

needed(builtin(Goal), Goal) :-
    \+ ( Goal = (X = Y), X == Y ).
needed(unless(Shared, _), Shared).
needed(not(_, Shared, _), Shared).

not_stratified(Component) :-
    findall(Name/Arity, member(node(definition(Name/Arity, _, _), _, _, _), Component), Found),
    sort(Found, [First|Others]),
    format(atom(Words), 'negation is not stratified: there is a cycle through \\+ among ~q',
           [[First|Others]]),
    throw(error(domain_error(stratified_negation, First), context(ddb_query/4, Words))).

% Every cycle passes through a named predicate, so a disjunction needs no table, and the builtins
% of its branches can wait in the goal that calls it.
description(node(definition(Name, Facts, Rules), _, _, Summary),
            predicate(Kind, Order, Bits, Stratum, Facts, Relation)) :-
    Summary = summary(Recursive, _, Written, Bits, Stratum),
    (   Rules == []
    ->  Kind = base,
        Relation = none
    ;   (   Recursive =:= 1,
            Name \== auxiliary
        ->  Kind = recursive
        ;   Kind = view
        ),
        scratch_relation(Relation),
        forall(member(Rule, Rules), '$relation_add'(Relation, Rule, _))
    ),
    nth0(Written, [any, written], Order).
