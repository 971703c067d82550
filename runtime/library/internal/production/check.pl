% Finds what is wrong with a rule when it is defined, and names the rule in the error.

:- module(production_check,
          [ check_rule/3,
            conjuncts/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(production/slots)).

%! check_rule(+Source, -Conditions, -Actions) is det.
%  Conditions are pairs of a position and match(Pattern), absent(Pattern) or
%  test(Goal, NewVariables). Actions have their slots parsed.
check_rule(source(Name, Priority, _, Conditions0, Actions0), Conditions, Actions) :-
    (   ground(Name)
    ->  true
    ;   throw(error(instantiation_error, context(ps_rule/3, 'a rule needs a name')))
    ),
    (   acyclic_term(Name-Conditions0-Actions0)
    ->  true
    ;   refuse(Name, representation_error(acyclic_term), _)
    ),
    expect(integer(Priority), integer, Priority, Name, 'as the priority'),
    expect(is_list(Conditions0), list, Conditions0, Name, 'as the conditions'),
    expect(is_list(Actions0), list, Actions0, Name, 'as the actions'),
    conditions(Conditions0, 1, Name, [], Bound, Conditions),
    foldl(action(Name), Actions0, Actions, Bound, _).

expect(Test, Type, Term, Rule, Message) :-
    (   call(Test)
    ->  true
    ;   var(Term)
    ->  refuse(Rule, instantiation_error, Message)
    ;   refuse(Rule, type_error(Type, Term), Message)
    ).

refuse(Rule, Formal, Message) :-
    throw(error(Formal, context(rule(Rule), Message))).

conditions([], _, _, Bound, Bound, []).
conditions([Condition|Conditions], Position, Rule, Bound0, Bound, Checked) :-
    expect(nonvar(Condition), condition, Condition, Rule, 'as a condition'),
    condition(Condition, Position, Rule, Bound0, Bound1, Checked, Rest),
    Next is Position + 1,
    conditions(Conditions, Next, Rule, Bound1, Bound, Rest).

condition(frame(Name, Class, Slots), Position, Rule, Bound0, Bound) -->
    !,
    { pattern(frame(Name, Class, Slots), Rule, Pattern),
      term_variables(Bound0-Name-Class-Slots, Bound)
    },
    [Position-match(Pattern)].
condition(\+ Frame, Position, Rule, Bound, Bound) -->
    { nonvar(Frame), Frame = frame(_, _, _) },
    !,
    % Variables that are new in a negation are its own.
    { copy_term(Bound-Frame, Bound-Local),
      pattern(Local, Rule, Pattern)
    },
    [Position-absent(Pattern)].
condition({Goal}, Position, Rule, Bound0, Bound) -->
    !,
    { conjuncts(Goal, Goals) },
    tests(Goals, Position, Rule, Bound0, Bound).
condition(Other, _, Rule, _, _) -->
    { refuse(Rule, domain_error(rule_condition, Other),
             'expected frame(Name, Class, Slots), \\+ frame(Name, Class, Slots) or {Test}')
    }.

pattern(frame(Name, Class, Pairs), Rule, [slot(0, Name, _), slot(1, Class, _)|Slots]) :-
    parse_slots(Pairs, Slots, rule(Rule)).

% A conjunction is split for as long as its goals cannot be retried, so that each can be
% tested as early as its own variables allow.
tests([], _, _, Bound, Bound) -->
    [].
tests([First|Later], Position, Rule, Bound0, Bound) -->
    { (   nonvar(First),
          inputs(First, _)
      ->  Goals = [First],
          Rest = Later
      ;   Goals = [First|Later],
          Rest = []
      ),
      foldl(goal(Rule), Goals, Bound0, Bound1),
      append(Bound0, New, Bound1),
      conjunction(Goals, Goal)
    },
    [Position-test(Goal, New)],
    tests(Rest, Position, Rule, Bound1, Bound).

%! conjuncts(+Conjunction, -Goals) is det.
%  Goals are the members of a comma list.
conjuncts(Conjunction, Goals) :-
    conjuncts(Conjunction, Goals, []).

conjuncts(Term, Goals, Tail) :-
    (   nonvar(Term),
        Term = (Left, Right)
    ->  conjuncts(Left, Goals, Rest),
        conjuncts(Right, Rest, Tail)
    ;   Goals = [Term|Tail]
    ).

conjunction([Goal|Goals], Conjunction) :-
    (   Goals == []
    ->  Conjunction = Goal
    ;   Conjunction = (Goal, Rest),
        conjunction(Goals, Rest)
    ).

% Any goal is trusted to bind its new variables, except where it is known that it cannot.
goal(Rule, Goal, Bound0, Bound) :-
    (   var(Goal)
    ->  all_bound(Goal, {Goal}, Rule, Bound0)
    ;   inputs(Goal, Inputs)
    ->  all_bound(Inputs, {Goal}, Rule, Bound0)
    ;   expect(callable(Goal), callable, Goal, Rule, 'as a goal')
    ),
    (   nonvar(Goal),
        ( Goal = (\+ _) ; Goal = (_ \= _) )
    ->  Bound = Bound0
    ;   term_variables(Bound0-Goal, Bound)
    ).

inputs(_ is Expression, Expression).
inputs(_ \= _, []).
inputs(write(Term), Term).
inputs(writeq(Term), Term).
inputs(writeln(Term), Term).
inputs(print(Term), Term).
inputs(format(Format, Arguments), Format-Arguments).
inputs(Comparison, Left-Right) :-
    Comparison =.. [Operator, Left, Right],
    memberchk(Operator, [<, >, =<, >=, =:=, =\=, ==, \==, @<, @>, @=<, @>=]).

all_bound(Term, Place, Rule, Bound) :-
    term_variables(Bound-Term, All),
    (   append(Bound, [Unbound|_], All)
    ->  copy_term(Unbound-Place, Variable-Shown),
        numbervars(Shown, 0, _),
        format(atom(Message), 'no earlier condition binds ~q in ~q', [Variable, Shown]),
        refuse(Rule, instantiation_error, Message)
    ;   true
    ).

action(Rule, Action, Checked, Bound0, Bound) :-
    expect(nonvar(Action), action, Action, Rule, 'as an action'),
    (   Action = {Goal}
    ->  conjuncts(Goal, Goals),
        foldl(goal(Rule), Goals, Bound0, Bound),
        Checked = goal(Goal)
    ;   change(Action, Rule, Checked)
    ->  all_bound(Action, Action, Rule, Bound0),
        Bound = Bound0
    ;   refuse(Rule, domain_error(rule_action, Action),
               'expected make(Class, Slots), modify(Name, Slots), remove(Name), halt or {Goal}')
    ).

change(make(Class, Pairs), Rule, make(slot(1, Class, _), Slots)) :-
    action_slots(Pairs, Rule, Slots).
change(modify(Name, Pairs), Rule, modify(slot(0, Name, _), Slots)) :-
    action_slots(Pairs, Rule, Slots).
change(remove(Name), _, remove(slot(0, Name, _))).
change(halt, _, halt).

% Slots whose keys are computed can be parsed only when the rule fires.
action_slots(Pairs, Rule, Slots) :-
    (   computed_keys(Pairs)
    ->  Slots = pairs(Pairs)
    ;   parse_slots(Pairs, Parsed, rule(Rule)),
        Slots = slots(Parsed)
    ).

computed_keys(Pairs) :-
    (   var(Pairs)
    ->  true
    ;   Pairs = [Pair|Rest],
        (   ( var(Pair) ; Pair = (Key = _), var(Key) )
        ->  true
        ;   computed_keys(Rest)
        )
    ).
