% Lambda expressions: Parameters>>Body, and Free/Parameters>>Body.
%
% The expression is copied before each call, so its variables are local to that call, except
% those named in Free, a term such as {X, Y}.

:- module(yall,
          [ (>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9,
            (/)/2, (/)/3, (/)/4, (/)/5, (/)/6, (/)/7, (/)/8, (/)/9,
            is_lambda/1, lambda_calls/2, lambda_calls/3
          ]).

:- meta_predicate
    '>>'(?, 0),
    '>>'(?, :, ?),
    '>>'(?, :, ?, ?),
    '>>'(?, :, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?, ?),
    '/'(?, 0),
    '/'(?, 1, ?),
    '/'(?, 2, ?, ?),
    '/'(?, 3, ?, ?, ?),
    '/'(?, 4, ?, ?, ?, ?),
    '/'(?, 5, ?, ?, ?, ?, ?),
    '/'(?, 6, ?, ?, ?, ?, ?, ?),
    '/'(?, 7, ?, ?, ?, ?, ?, ?, ?).

%! >>(+Parameters, :Body) is nondet.
%  Calls a copy of Body.
'>>'(Parameters, Body) :-
    apply_lambda(Parameters, Body, []).

%! >>(+Parameters, :Body, ?A) is nondet.
%  Calls a copy of Body with its parameter bound to A; an argument left over is added to Body.
'>>'(Parameters, Body, A) :-
    apply_lambda(Parameters, Body, [A]).

%! >>(+Parameters, :Body, ?A, ?B) is nondet.
%  As >>/3, with 2 arguments.
'>>'(Parameters, Body, A, B) :-
    apply_lambda(Parameters, Body, [A, B]).

%! >>(+Parameters, :Body, ?A, ?B, ?C) is nondet.
%  As >>/3, with 3 arguments.
'>>'(Parameters, Body, A, B, C) :-
    apply_lambda(Parameters, Body, [A, B, C]).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D) is nondet.
%  As >>/3, with 4 arguments.
'>>'(Parameters, Body, A, B, C, D) :-
    apply_lambda(Parameters, Body, [A, B, C, D]).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E) is nondet.
%  As >>/3, with 5 arguments.
'>>'(Parameters, Body, A, B, C, D, E) :-
    apply_lambda(Parameters, Body, [A, B, C, D, E]).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F) is nondet.
%  As >>/3, with 6 arguments.
'>>'(Parameters, Body, A, B, C, D, E, F) :-
    apply_lambda(Parameters, Body, [A, B, C, D, E, F]).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F, ?G) is nondet.
%  As >>/3, with 7 arguments.
'>>'(Parameters, Body, A, B, C, D, E, F, G) :-
    apply_lambda(Parameters, Body, [A, B, C, D, E, F, G]).

%! /(+Free, :Goal) is nondet.
%  Calls a copy of Goal that shares only the variables of Free.
'/'(Free, Goal) :-
    apply_lambda(Free/[], Goal, []).

%! /(+Free, :Goal, ?A) is nondet.
%  As Free/Goal, with A added to the arguments of Goal.
'/'(Free, Goal, A) :-
    apply_lambda(Free/[], Goal, [A]).

%! /(+Free, :Goal, ?A, ?B) is nondet.
%  As Free/Goal, with A, B added to the arguments of Goal.
'/'(Free, Goal, A, B) :-
    apply_lambda(Free/[], Goal, [A, B]).

%! /(+Free, :Goal, ?A, ?B, ?C) is nondet.
%  As Free/Goal, with A, B, C added to the arguments of Goal.
'/'(Free, Goal, A, B, C) :-
    apply_lambda(Free/[], Goal, [A, B, C]).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D) is nondet.
%  As Free/Goal, with A, B, C, D added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D) :-
    apply_lambda(Free/[], Goal, [A, B, C, D]).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D, ?E) is nondet.
%  As Free/Goal, with A, B, C, D, E added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D, E) :-
    apply_lambda(Free/[], Goal, [A, B, C, D, E]).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D, ?E, ?F) is nondet.
%  As Free/Goal, with A, B, C, D, E, F added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D, E, F) :-
    apply_lambda(Free/[], Goal, [A, B, C, D, E, F]).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G) is nondet.
%  As Free/Goal, with A, B, C, D, E, F, G added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D, E, F, G) :-
    apply_lambda(Free/[], Goal, [A, B, C, D, E, F, G]).

apply_lambda(Head, Body, Arguments) :-
    copy_term_nat(Head-Body, HeadCopy-Goal),
    (   nonvar(Head),
        Head = Free/_
    ->  HeadCopy = Free/Parameters
    ;   Parameters = HeadCopy
    ),
    bind(Parameters, Arguments, Extra, Head>>Body),
    (   Extra == []
    ->  call(Goal)
    ;   Call =.. [call, Goal|Extra],
        call(Call)
    ).

bind(Parameters, Arguments, Extra, Lambda) :-
    (   Parameters == []
    ->  Extra = Arguments
    ;   nonvar(Parameters),
        Parameters = [Parameter|Later]
    ->  (   Arguments = [Argument|Rest]
        ->  Parameter = Argument,
            bind(Later, Rest, Extra, Lambda)
        ;   domain_error(lambda_parameters, Lambda)
        )
    ;   must_be(list, Parameters)
    ).

%! is_lambda(@Term) is semidet.
%  Term is a well-formed lambda expression, whose free variables, if any, are in braces.
is_lambda(Term) :-
    lambda_parts(Term, Free, Parameters, Body, []),
    nonvar(Free),
    ( Free = {_} -> true ; Free == {} ),
    is_list(Parameters),
    callable(Body).

% Arguments are those that the expression has been given already, as in >>([X], Body, A).
lambda_parts(Lambda, Free, Parameters, Body, Arguments) :-
    compound(Lambda),
    compound_name_arguments(Lambda, Name, [Head, Body|Arguments]),
    (   Name == (/)
    ->  Free = Head,
        Parameters = []
    ;   Name == (>>),
        (   nonvar(Head),
            Head = Free/Parameters
        ->  true
        ;   Free = {},
            Parameters = Head
        )
    ).

%! lambda_calls(+Lambda, -Goal) is semidet.
%  Goal is what a call of Lambda runs.
lambda_calls(Lambda, Goal) :-
    lambda_calls(Lambda, [], Goal).

%! lambda_calls(+Lambda, +Added, -Goal) is semidet.
%  Goal is what call/N of Lambda runs, with Added as the list of its arguments, or their number.
lambda_calls(Lambda, Added, Goal) :-
    (   integer(Added)
    ->  length(Later, Added)
    ;   must_be(list, Added),
        Later = Added
    ),
    lambda_parts(Lambda, _, Parameters0, Body0, Earlier),
    append(Earlier, Later, Arguments),
    term_variables(Parameters0, Local),
    term_variables(Local-Body0, All),
    append(Local, Shared, All),
    copy_term_nat(Shared-Parameters0-Body0, Shared-Parameters-Body),
    bind(Parameters, Arguments, Extra, Lambda),
    extended(Body, Extra, Goal).

extended(Closure, Extra, Goal) :-
    must_be(callable, Closure),
    (   Closure = Module:Inner
    ->  Goal = Module:Extended,
        extended(Inner, Extra, Extended)
    ;   Closure =.. Parts,
        append(Parts, Extra, All),
        Goal =.. All
    ).
