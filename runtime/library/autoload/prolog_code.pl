% Builds and takes apart goals, bodies and predicate indicators.

:- module(prolog_code,
          [ comma_list/2, semicolon_list/2, mkconj/3, mkdisj/3, pi_head/2, head_name_arity/3,
            most_general_goal/2, extend_goal/3, is_control_goal/1, is_predicate_indicator/1,
            body_term_calls/2
          ]).

:- meta_predicate body_term_calls(:, -).

%! comma_list(?Conjunction, ?Goals) is semidet.
%  Goals are the parts of Conjunction, however it is bracketed. There is at least one.
comma_list(Conjunction, Goals) :-
    operands(',', Conjunction, Goals).

%! semicolon_list(?Disjunction, ?Goals) is semidet.
%  The same for a disjunction.
semicolon_list(Disjunction, Goals) :-
    operands(;, Disjunction, Goals).

operands(Name, Term, Goals) :-
    (   var(Term),
        is_list(Goals)
    ->  joined(Goals, Name, Term)
    ;   must_be(acyclic, Term),
        parts(Term, Name, Found, []),
        Goals = Found
    ).

joined([Goal|Goals], Name, Term) :-
    (   Goals == []
    ->  Term = Goal
    ;   Term =.. [Name, Goal, Rest],
        joined(Goals, Name, Rest)
    ).

parts(Term, Name) -->
    (   { compound(Term), Term =.. [Name, Left, Right] }
    ->  parts(Left, Name),
        parts(Right, Name)
    ;   [Term]
    ).

%! mkconj(@First, @Second, -Conjunction) is det.
%  Joins two goals, leaving out one that is `true`.
mkconj(First, Second, Conjunction) :-
    (   First == true
    ->  Conjunction = Second
    ;   Second == true
    ->  Conjunction = First
    ;   Conjunction = (First, Second)
    ).

%! mkdisj(@Either, @Or, -Disjunction) is det.
%  Joins two goals, leaving out one that is `false` or `fail`.
mkdisj(Either, Or, Disjunction) :-
    (   ( Either == false ; Either == fail )
    ->  Disjunction = Or
    ;   ( Or == false ; Or == fail )
    ->  Disjunction = Either
    ;   Disjunction = (Either ; Or)
    ).

%! pi_head(?Indicator, ?Head) is det.
%  Head is a goal of the predicate Indicator. Both have a module, or neither.
pi_head(Indicator, Head) :-
    (   ( subsumes_term(_:_, Indicator) ; subsumes_term(_:_, Head) )
    ->  Indicator = Module:Plain,
        Head = Module:Goal,
        pi_head(Plain, Goal)
    ;   subsumes_term(_//_, Indicator)
    ->  Indicator = Name//Written,
        Arity is Written + 2,
        functor(Head, Name, Arity)
    ;   Indicator = Name/Arity
    ->  functor(Head, Name, Arity)
    ;   type_error(predicate_indicator, Indicator)
    ).

%! head_name_arity(?Head, ?Name, ?Arity) is det.
%  As functor/3, for a goal.
head_name_arity(Head, Name, Arity) :-
    functor(Head, Name, Arity).

%! most_general_goal(+Goal, -General) is det.
%  General is Goal with new variables for its arguments.
most_general_goal(Goal, General) :-
    pi_head(Indicator, Goal),
    pi_head(Indicator, General).

%! extend_goal(@Closure, +Added, -Goal) is det.
%  Goal is Closure with further arguments.
extend_goal(Closure, Added, Goal) :-
    (   var(Closure)
    ->  Goal =.. [call, Closure|Added]
    ;   Closure = Module:Plain
    ->  Goal = Module:Extended,
        extend_goal(Plain, Added, Extended)
    ;   Closure =.. Parts,
        append(Parts, Added, All),
        Goal =.. All
    ).

%! is_control_goal(@Goal) is semidet.
%  Goal is a conjunction, a disjunction, an if-then or a negation.
is_control_goal(Goal) :-
    nonvar(Goal),
    memberchk(Goal, [(_, _), (_ ; _), '|'(_, _), (_ -> _), (_ *-> _), (\+ _)]).

%! is_predicate_indicator(@Term) is semidet.
%  Term is Name/Arity or Name//Arity, perhaps with a module.
is_predicate_indicator(Term) :-
    strip_module(Term, _, Plain),
    nonvar(Plain),
    ( Plain = Name/Arity -> true ; Plain = Name//Arity ),
    atom(Name),
    integer(Arity),
    Arity >= 0.

%! body_term_calls(:Body, -Goal) is nondet.
%  Goal is Body, or is called by a control construct or a meta-predicate within it.
body_term_calls(Context:Body, Goal) :-
    calls(Context:Body, Module:Plain),
    (   Module == Context
    ->  Goal = Plain
    ;   Goal = Module:Plain
    ).

calls(Qualified, Goal) :-
    strip_module(Qualified, Module, Body),
    callable(Body),
    (   Goal = Module:Body
    ;   predicate_property(Module:Body, meta_predicate(Template)),
        genarg(Position, Template, Kind),
        arg(Position, Body, Argument),
        nonvar(Argument),
        called_argument(Kind, Argument, Inner),
        calls(Module:Inner, Goal)
    ).

called_argument(Kind, Argument, Goal) :-
    (   integer(Kind)
    ->  length(Added, Kind),
        extend_goal(Argument, Added, Goal)
    ;   Kind == (^),
        (   subsumes_term(_^_, Argument)
        ->  Argument = _^Inner,
            called_argument(Kind, Inner, Goal)
        ;   Goal = Argument
        )
    ).
