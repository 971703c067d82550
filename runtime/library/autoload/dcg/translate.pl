% Translates grammar rules into clauses, and calls grammar bodies.

:- module(dcg_translate,
          [ dcg_translate_rule/2, phrase/2, phrase/3, call_dcg/3, dcg_translate_rule/4,
            '$loaded_rule'/2
          ]).

:- meta_predicate
    phrase(//, ?),
    phrase(//, ?, ?),
    call_dcg(//, ?, ?).

%! dcg_translate_rule(+Rule, -Clause) is semidet.
%  Clause is the translation of Rule, a term Head --> Body.
dcg_translate_rule(Rule, Clause) :-
    (   current_prolog_flag(dialect, swi)
    ->  rule(Rule, in_body, Clause)
    ;   rule(Rule, in_head, Clause)
    ).

'$loaded_rule'(Rule, Clause) :-
    rule(Rule, in_head, Clause).

% Place says where leading terminals go. Indexing sees them in the head.
rule((Left --> Body), Place, Clause) :-
    (   nonvar(Left),
        Left = (NonTerminal, Pushback)
    ->  head(NonTerminal, S0, S, Head),
        rule_body(Body, Place, S0, S1, Parse),
        pushback(Pushback, Parse, S, S1, Goal)
    ;   head(Left, S0, S, Head),
        rule_body(Body, Place, S0, S, Goal)
    ),
    (   Goal == true
    ->  Clause = Head
    ;   Clause = (Head :- Goal)
    ).

%! dcg_translate_rule(+Rule, ?Layout0, -Clause, ?Layout) is semidet.
%  The same. The positions in the text stay unbound.
dcg_translate_rule(Rule, _, Clause, _) :-
    dcg_translate_rule(Rule, Clause).

pushback(Pushback, Parse, S, S1, Goal) :-
    (   \+ current_prolog_flag(dialect, swi)
    ->  terminals(Pushback, Pushed, S1),
        Goal = (Parse, S = Pushed)
    ;   Parse == true
    ->  rule_body(Pushback, in_head, S, S1, Goal)
    ;   body(Pushback, S, S1, Push),
        Goal = (Parse, Push)
    ).

% No body could call a non-terminal that looks like a control construct, so no rule may define one.
head(NonTerminal, S0, S, Head) :-
    non_terminal(NonTerminal, S0, S, Head),
    strip_module(NonTerminal, _, Plain),
    functor(Plain, Name, Arity),
    (   control(Name, Arity)
    ->  throw(error(permission_error(define, dcg_nonterminal, Plain), _))
    ;   true
    ).

control([], 0).
control(!, 0).
control({}, 0).
control({}, 1).
control(\+, 1).
control(',', 2).
control(;, 2).
control('|', 2).
control(->, 2).
control(*->, 2).

rule_body(Body, Place, S0, S, Goal) :-
    (   Place == in_body
    ->  body(Body, S0, S, Goal)
    ;   are_terminals(Body)
    ->  terminals(Body, S0, S),
        Goal = true
    ;   nonvar(Body),
        Body = (First, Rest),
        are_terminals(First)
    ->  terminals(First, S0, S1),
        body(Rest, S1, S, Goal)
    ;   body(Body, S0, S, Goal)
    ).

% SWI-Prolog leaves [] in the body.
are_terminals(Body) :-
    (   Body == []
    ->  \+ current_prolog_flag(dialect, swi)
    ;   is_list(Body)
    ->  true
    ;   string(Body)
    ).

body(Body, S0, S, Goal) :-
    (   var(Body)
    ->  Goal = phrase(Body, S0, S)
    ;   string(Body)
    ->  terminals(Body, List, S),
        Goal = (S0 = List)
    ;   construct(Body, S0, S, Goal0)
    ->  Goal = Goal0
    ;   non_terminal(Body, S0, S, Goal)
    ).

construct([], S0, S, S0 = S).
construct([X|Xs], S0, S, S0 = List) :-
    terminals([X|Xs], List, S).
construct((A, B), S0, S, (GoalA, GoalB)) :-
    body(A, S0, S1, GoalA),
    body(B, S1, S, GoalB).
construct((A ; B), S0, S, (GoalA ; GoalB)) :-
    body(A, S0, S, GoalA),
    body(B, S0, S, GoalB).
construct('|'(A, B), S0, S, Goal) :-
    construct((A ; B), S0, S, Goal).
construct((A -> B), S0, S, (GoalA -> GoalB)) :-
    construct((A, B), S0, S, (GoalA, GoalB)).
construct((A *-> B), S0, S, (GoalA *-> GoalB)) :-
    construct((A, B), S0, S, (GoalA, GoalB)).
construct(\+ A, S0, S, (\+ Goal, Same)) :-
    body(A, S0, _, Goal),
    nothing_read(S0, S, Same).
construct(!, S0, S, (!, Same)) :-
    nothing_read(S0, S, Same).
construct({}, S0, S, S0 = S).
construct({Goal}, S0, S, (Goal, Same)) :-
    nothing_read(S0, S, Same).
construct(Module:Body, S0, S, Module:Goal) :-
    body(Body, S0, S, Goal).

% Programs print translated rules, so each dialect keeps its own order of the two sides.
:- if(current_prolog_flag(dialect, swi)).
nothing_read(S0, S, S = S0).
:- else.
nothing_read(S0, S, S0 = S).
:- endif.

non_terminal(Term, S0, S, Goal) :-
    (   var(Term)
    ->  throw(error(instantiation_error, _))
    ;   Term = Module:Plain
    ->  Goal = Module:PlainGoal,
        non_terminal(Plain, S0, S, PlainGoal)
    ;   Term = '()'(Name)
    ->  non_terminal(Name, S0, S, Goal)
    ;   callable(Term),
        Term \= [_|_]
    ->  Term =.. Parts,
        join(Parts, Extended, [S0, S]),
        Goal =.. Extended
    ;   throw(error(type_error(callable, Term), _))
    ).

terminals(Terminals, List, Tail) :-
    (   is_list(Terminals)
    ->  join(Terminals, List, Tail)
    ;   string(Terminals)
    ->  string_codes(Terminals, Codes),
        join(Codes, List, Tail)
    ;   must_be(list, Terminals)
    ).

join([], Tail, Tail).
join([X|Xs], [X|List], Tail) :-
    join(Xs, List, Tail).

%! phrase(:Body, ?List) is nondet.
%  The grammar body Body describes List.
phrase(Body, List) :-
    parse(Body, user, List, []).

%! phrase(:Body, ?List, ?Rest) is nondet.
%  The grammar body Body describes the part of List before Rest.
phrase(Body, List, Rest) :-
    parse(Body, user, List, Rest).

%! call_dcg(:Body, ?State0, ?State) is nondet.
%  As phrase/3, for states that need not be lists.
call_dcg(Body, State0, State) :-
    strip_module(Body, Module, Plain),
    must_be(nonvar, Plain),
    body(Plain, State0, Last, Goal),
    Last = State,
    call(Module:Goal).

parse(Body, Module, List, Rest) :-
    (   var(Body)
    ->  throw(error(instantiation_error, context(phrase/3, _)))
    ;   Body = Inner:Plain
    ->  (   nonvar(Plain),
            Plain = _:_
        ->  innermost_prefix(Body, Innermost:Bare),
            parse(Bare, Innermost, List, Rest)
        ;   parse(Plain, Inner, List, Rest)
        )
    ;   starts_like_list(List),
        starts_like_list(Rest),
        body(Body, List, S, Goal),
        S = Rest,
        call(Module:Goal)
    ).

% strip_module/3 leaves a prefix on only if it is no atom, or if the chain of prefixes is cyclic.
innermost_prefix(Body, Module:Bare) :-
    strip_module(Body, Module, Bare),
    (   nonvar(Bare),
        Bare = Left:_
    ->  must_be(atom, Left),
        type_error(acyclic_term, Body)
    ;   true
    ).

% Only the first cell is checked: a phrase/3 inside a rule must not cost the whole input.
starts_like_list(Term) :-
    (   nonvar(Term),
        Term \= [_|_],
        Term \== []
    ->  throw(error(type_error(list, Term), context(phrase/3, _)))
    ;   true
    ).
