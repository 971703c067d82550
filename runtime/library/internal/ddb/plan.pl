% Prepares a query: numbers the predicates that it can reach, and compiles their rules.
%
% A compiled body is a list of these literals, where Id numbers a predicate and Shared lists the
% variables that must be ground before a negation can be decided:
%
%     call(Id, Term)    not(Id, Shared, Term)    builtin(Goal)    unless(Shared, Goal)
%
% A disjunction, or a negated conjunction, becomes a predicate of its own.

:- module(ddb_plan, [plan/4]).

:- use_module(library(ddb/builtins)).
:- use_module(library(ddb/store)).
:- use_module(library(ddb/analysis)).

%! plan(+Template, +Goal, -Literals, -Plan) is det.
%  Literals is Goal compiled, and argument Id of Plan describes predicate Id (see ddb/analysis).
plan(Template, Goal, Literals, Plan) :-
    empty_assoc(None),
    body(Goal, Template, Literals, found(None, 0, Queue), Found),
    compile_queue(Queue, Definitions, Found),
    analyse(Definitions, Plan).

% The state found(Meanings, Count, Tail) has what each name means, how many predicates have a
% number, and the open end of the queue of those that are still to be compiled.
compile_queue(Queue, Definitions, Found0) :-
    (   var(Queue)
    ->  Definitions = []
    ;   Queue = [source(Name, Facts, Sources)|Later],
        foldl(rule, Sources, Rules, Found0, Found),
        Definitions = [definition(Name, Facts, Rules)|Others],
        compile_queue(Later, Others, Found)
    ).

enqueue(Source, Id, found(Meanings, Count, [Source|Tail]), found(Meanings, Id, Tail)) :-
    Id is Count + 1.

rule((Head :- Body), rule(Head, Literals)) -->
    body(Body, Head, Literals).

body(Body, Head, Literals) -->
    { conjuncts(Body, Goals, []) },
    literals(Goals, [], Head, Literals).

conjuncts(Goal, Goals, Tail) :-
    (   Goal = (A, B)
    ->  conjuncts(A, Goals, Middle),
        conjuncts(B, Middle, Tail)
    ;   Goal = _^Inner
    ->  conjuncts(Inner, Goals, Tail)
    ;   Goals = [Goal|Tail]
    ).

literals([], _, _, []) --> [].
literals([Goal|After], Before, Head, [Literal|Literals]) -->
    literal(Goal, Head, Before-After, Literal),
    literals(After, [Goal|Before], Head, Literals).

% A variable that only negations have is local to each of them.
literal(Goal, Head, Before-After, Literal) -->
    (   { negation(Goal, Negated) }
    ->  {   append(Before, After, Others),
            exclude(is_negation, Others, Positive),
            shared_variables(Negated, Head-Positive, Shared)
        },
        negated(Negated, Shared, Literal)
    ;   { Goal = (_ ; _) }
    ->  { shared_variables(Goal, Head-Before-After, Shared), branches(Goal, Branches, []) },
        auxiliary(Shared, Branches, Id, Term),
        { Literal = call(Id, Term) }
    ;   positive(Goal, Literal)
    ).

negation(\+ Goal, Goal).
negation(not(Goal), Goal).
negation(X \= Y, X = Y).

is_negation(Goal) :-
    negation(Goal, _).

negated(Goal, Shared, Literal) -->
    (   { reserved(Goal), \+ is_builtin(Goal) }
    ->  auxiliary(Shared, [Goal], Id, Term),
        { Literal = not(Id, Shared, Term) }
    ;   positive(Goal, Positive),
        {   Positive = call(Id, Term)
        ->  Literal = not(Id, Shared, Term)
        ;   Literal = unless(Shared, Goal)
        }
    ).

branches(Goal, Branches, Tail) :-
    (   Goal = (A ; B)
    ->  branches(A, Branches, Middle),
        branches(B, Middle, Tail)
    ;   Branches = [Goal|Tail]
    ).

auxiliary(Variables, Bodies, Id, Head) -->
    { Head =.. [branch|Variables], findall((Head :- Body), member(Body, Bodies), Rules) },
    enqueue(source(auxiliary, [], Rules), Id).

shared_variables(Term, Outside, Shared) :-
    term_variables(Term, Own),
    term_variables(Outside, Others),
    maplist(sort, [Own, Others], [OwnSet, OtherSet]),
    ord_intersection(OwnSet, OtherSet, Shared).

positive(Goal, Literal, Found0, Found) :-
    functor(Goal, Name, Arity),
    Found0 = found(Meanings0, _, _),
    (   get_assoc(Name/Arity, Meanings0, Meaning)
    ->  Found = Found0
    ;   meaning(Goal, Name, Arity, Meaning, Found0, found(_, Count, Tail)),
        put_assoc(Name/Arity, Meanings0, Meaning, Meanings),
        Found = found(Meanings, Count, Tail)
    ),
    (   Meaning == builtin
    ->  Literal = builtin(Goal)
    ;   Literal = call(Meaning, Goal)
    ).

meaning(Goal, Name, Arity, Meaning) -->
    (   { \+ reserved(Goal), definition(Name, Arity, Facts, Rules) }
    ->  enqueue(source(Name/Arity, Facts, Rules), Meaning)
    ;   { is_builtin(Goal) }
    ->  { Meaning = builtin }
    ;   { predicate_property(Goal, built_in) }
    ->  { throw(error(domain_error(ddb_literal, Name/Arity),
                      context(ddb_query/4, 'a rule cannot use this builtin of Prolog'))) }
    ;   enqueue(source(Name/Arity, [], []), Meaning)
    ).
