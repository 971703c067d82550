% automaton/8, as one tuples_in/2 for each step: [State, Symbol, Next], and before them the number
% of the arc if there are counters. The counters follow the arc by element/3.

:- module(clpfd_automata, [accepts/8]).

:- use_module(library(clpfd)).

accepts(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals) :-
    Signature ins inf..sup,
    maplist(must_be(list), [Nodes, Arcs, Counters, Initials]),
    maplist(transition(Counters), Arcs, Transitions, Updates),
    findall(Name, ( member(Node, Nodes), arg(1, Node, Name)
                  ; member([From, _, To], Transitions), member(Name, [From, To])
                  ), Names),
    numbering(Names, Numbers),
    maplist(numbered_transition(Numbers), Transitions, Rows),
    foldl(step, Signature, Steps, First, Last),
    is_one_of(source, Nodes, Numbers, First),
    is_one_of(sink, Nodes, Numbers, Last),
    (   Counters == []
    ->  tuples_in(Steps, Rows),
        Finals = Initials
    ;   findall([Arc|Row], nth1(Arc, Rows, Row), NumberedRows),
        maplist(with_arc, Taken, Steps, NumberedSteps),
        tuples_in(NumberedSteps, NumberedRows),
        (   var(Sequence)
        ->  Sequence = Signature
        ;   must_be(list, Sequence)
        ),
        rule(Template, Counters, Updates, Rule),
        foldl(count(Rule), Sequence, Taken, Initials, Finals)
    ).

transition(Counters, Arc, [From, Symbol, To], Update) :-
    (   Arc = arc(From, Symbol, To)
    ->  Update = Counters
    ;   Arc = arc(From, Symbol, To, Update)
    ->  must_be(list, Update)
    ;   domain_error(automaton_arc, Arc)
    ),
    must_be(integer, Symbol),
    must_be(ground, From-To).

numbering(Names, Numbers) :-
    sort(Names, Sorted),
    findall(Name-Number, nth1(Number, Sorted, Name), Pairs),
    list_to_assoc(Pairs, Numbers).

numbered_transition(Numbers, [From, Symbol, To], [State, Symbol, Next]) :-
    get_assoc(From, Numbers, State),
    get_assoc(To, Numbers, Next).

step(Symbol, [State, Symbol, Next], State, Next).

with_arc(Arc, Step, [Arc|Step]).

is_one_of(Role, Nodes, Numbers, State) :-
    Node =.. [Role, Name],
    findall(Number, ( member(Node, Nodes), get_assoc(Name, Numbers, Number) ), Allowed),
    list_to_fdset(Allowed, Set),
    State in_set Set.

% A rule has, for each counter, its expression under each arc. Its other variables are the program's.
rule(Template, Counters, Updates, rule(Shared, Template, Counters, Expressions)) :-
    transpose(Updates, Expressions),
    term_variables(Template-Counters, Own),
    term_variables(Own-Updates, All),
    append(Own, Shared, All).

count(Rule, Item, Arc, Before, After) :-
    arg(1, Rule, Shared),
    copy_term_nat(Rule, rule(Shared, Item, Before, Expressions)),
    maplist(updated(Arc), Expressions, After).

updated(Arc, Expressions, Value) :-
    maplist(value, Values, Expressions),
    element(Arc, Values, Value).

value(Value, Expression) :-
    #(Value) #= Expression.
