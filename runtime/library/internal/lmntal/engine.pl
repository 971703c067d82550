% Rewrites a graph until no rule can fire, and gives the result as a plain term.
%
% Inner membranes run first. So when a rule is tried, nothing can fire in the membranes that it
% might match, and `{...}/` needs no test of its own.

:- module(lmntal_engine, [run_program/5]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(lmntal/matcher)).
:- use_module(library(lmntal/printer)).
:- use_module(library(lmntal/rewrite)).
:- use_module(library(lmntal/store)).
:- use_module(library(lmntal/subgraph)).

%! run_program(+World, +Start, +Limit, -Steps, -Graph) is det.
%  Graph is reached after Steps rewrites. Limit is their most, or -1 for no limit.
run_program(World, Start, Limit, Steps, Graph) :-
    new_membrane(World, '', Root),
    activate(Root),
    rewrite(Start, registers(Root)),
    run_membrane(Root, Limit, Left),
    Steps is Limit - Left,
    describe_membrane(Root, Process),
    World = world(_, _, _, Rules, _),
    functor(Rules, _, Count),
    functor(Texts, texts, Count),
    graph(Process, Rules-Texts, Graph).

run_membrane(Membrane, Left0, Left) :-
    run(Membrane, 1, Left0, Left).

run(Membrane, Turn, Left0, Left) :-
    (   Left0 =:= 0
    ->  Left = 0
    ;   take_active_children(Membrane, Children)
    ->  foldl(run_membrane, Children, Left0, Left1),
        run(Membrane, Turn, Left1, Left)
    ;   find_match(Membrane, Result),
        (   Result = match(Rewrite, Registers)
        ->  rewrite(Rewrite, Registers),
            (   Turn /\ 255 =:= 0 -> drop_backlogs(Membrane) ; true ),
            Next is Turn + 1,
            Left1 is Left0 - 1,
            run(Membrane, Next, Left1, Left)
        ;   settle(Membrane),
            Left = Left0
        )
    ).

% Atoms that the program writes as arguments come last, which tells the writer to nest them.
graph(process(Described, Inner, Numbered), Sources, graph(Atoms, Membranes, Rules)) :-
    partition(written_as_root, Described, Roots, Nested),
    append(Roots, Nested, Ordered),
    maplist(plain_atom, Ordered, Atoms),
    maplist(plain_membrane(Sources), Inner, Membranes),
    maplist(rule_text(Sources), Numbered, Rules).

written_as_root(symbol(_, _, _, _, root)-_).

plain_atom(Label-Links, atom(Name, Links)) :-
    (   Label = symbol(_, Symbol, _, _, _) -> Name = Symbol ; Name = Label ).

plain_membrane(Sources, Name-Process, membrane(Name, Graph)) :-
    graph(Process, Sources, Graph).

rule_text(Rules-Texts, Number-_, Text) :-
    arg(Number, Texts, Text),
    (   var(Text) -> arg(Number, Rules, rule(_, Tree, _, _)), statement_text(Tree, Text) ; true ).
