% Lambda expressions: Parameters>>Body, and Free/Parameters>>Body.
%
% The expression is copied before each call, so its variables are local to that call, except
% those named in Free, a term such as {X, Y}.
%
% The lift pass compiles a lambda that is written where it is used, and counts one inference for
% each call of it, as these clauses do.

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
    '$lambda'(Parameters, Body, [], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A) is nondet.
%  Calls a copy of Body with its parameter bound to A; an argument left over is added to Body.
'>>'(Parameters, Body, A) :-
    '$lambda'(Parameters, Body, [A], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A, ?B) is nondet.
%  As >>/3, with 2 arguments.
'>>'(Parameters, Body, A, B) :-
    '$lambda'(Parameters, Body, [A, B], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A, ?B, ?C) is nondet.
%  As >>/3, with 3 arguments.
'>>'(Parameters, Body, A, B, C) :-
    '$lambda'(Parameters, Body, [A, B, C], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D) is nondet.
%  As >>/3, with 4 arguments.
'>>'(Parameters, Body, A, B, C, D) :-
    '$lambda'(Parameters, Body, [A, B, C, D], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E) is nondet.
%  As >>/3, with 5 arguments.
'>>'(Parameters, Body, A, B, C, D, E) :-
    '$lambda'(Parameters, Body, [A, B, C, D, E], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F) is nondet.
%  As >>/3, with 6 arguments.
'>>'(Parameters, Body, A, B, C, D, E, F) :-
    '$lambda'(Parameters, Body, [A, B, C, D, E, F], Call),
    call(Call).

%! >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F, ?G) is nondet.
%  As >>/3, with 7 arguments.
'>>'(Parameters, Body, A, B, C, D, E, F, G) :-
    '$lambda'(Parameters, Body, [A, B, C, D, E, F, G], Call),
    call(Call).

%! /(+Free, :Goal) is nondet.
%  Calls a copy of Goal that shares only the variables of Free.
'/'(Free, Goal) :-
    '$lambda'(Free/[], Goal, [], Call),
    call(Call).

%! /(+Free, :Goal, ?A) is nondet.
%  As Free/Goal, with A added to the arguments of Goal.
'/'(Free, Goal, A) :-
    '$lambda'(Free/[], Goal, [A], Call),
    call(Call).

%! /(+Free, :Goal, ?A, ?B) is nondet.
%  As Free/Goal, with A, B added to the arguments of Goal.
'/'(Free, Goal, A, B) :-
    '$lambda'(Free/[], Goal, [A, B], Call),
    call(Call).

%! /(+Free, :Goal, ?A, ?B, ?C) is nondet.
%  As Free/Goal, with A, B, C added to the arguments of Goal.
'/'(Free, Goal, A, B, C) :-
    '$lambda'(Free/[], Goal, [A, B, C], Call),
    call(Call).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D) is nondet.
%  As Free/Goal, with A, B, C, D added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D) :-
    '$lambda'(Free/[], Goal, [A, B, C, D], Call),
    call(Call).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D, ?E) is nondet.
%  As Free/Goal, with A, B, C, D, E added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D, E) :-
    '$lambda'(Free/[], Goal, [A, B, C, D, E], Call),
    call(Call).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D, ?E, ?F) is nondet.
%  As Free/Goal, with A, B, C, D, E, F added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D, E, F) :-
    '$lambda'(Free/[], Goal, [A, B, C, D, E, F], Call),
    call(Call).

%! /(+Free, :Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G) is nondet.
%  As Free/Goal, with A, B, C, D, E, F, G added to the arguments of Goal.
'/'(Free, Goal, A, B, C, D, E, F, G) :-
    '$lambda'(Free/[], Goal, [A, B, C, D, E, F, G], Call),
    call(Call).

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

extended(Closure, Extra, Goal) :-
    must_be(callable, Closure),
    (   Closure = Module:Inner
    ->  Goal = Module:Extended,
        extended(Inner, Extra, Extended)
    ;   Closure =.. Parts,
        append(Parts, Extra, All),
        Goal =.. All
    ).
