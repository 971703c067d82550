% Turns the terms '$VAR'(N), which numbervars/3 leaves, back into variables.

:- module(varnumbers,
          [ varnumbers/2, varnumbers/3, varnumbers_names/3, max_var_number/3, numbervars/4,
            var_number/2
          ]).

%! varnumbers(+Term, -Copy) is det.
%  Copy is Term with a new variable for each '$VAR'(N) whose N is a natural number.
varnumbers(Term, Copy) :-
    varnumbers(Term, 0, Copy).

%! varnumbers(+Term, +Start, -Copy) is det.
%  As varnumbers/2, for the numbers from Start on.
varnumbers(Term, Start, Copy) :-
    Least is Start,
    restore(Term, Least, Copy, _).

%! varnumbers_names(+Term, -Copy, -Bindings) is det.
%  As varnumbers/2, for every '$VAR'(Name). Bindings has Name=Variable for each, ordered by Name.
varnumbers_names(Term, Copy, Bindings) :-
    restore(Term, any, Copy, Bindings).

% Each occurrence first gets a variable of its own. Sorting then brings those of one name together,
% which takes no more room for a huge number than for a small one.
restore(Term, Least, Copy, Bindings) :-
    must_be(acyclic, Term),
    replace(Term, Least, Replaced, Occurrences, []),
    keysort(Occurrences, Sorted),
    bindings(Sorted, Found),
    Copy = Replaced,
    Bindings = Found.

replace(Term, Least, Copy, Occurrences, Tail) :-
    (   \+ compound(Term)
    ->  Copy = Term,
        Occurrences = Tail
    ;   Term = [X|Xs]
    ->  Copy = [Y|Ys],
        replace(X, Least, Y, Occurrences, Later),
        replace(Xs, Least, Ys, Later, Tail)
    ;   Term = '$VAR'(Name),
        ( Least == any -> true ; integer(Name), Name >= Least )
    ->  Occurrences = [Name-Copy|Tail]
    ;   functor(Term, Functor, Arity),
        Arity > 0
    ->  functor(Copy, Functor, Arity),
        replace_arguments(1, Arity, Term, Least, Copy, Occurrences, Tail)
    ;   Copy = Term,
        Occurrences = Tail
    ).

replace_arguments(Index, Arity, Term, Least, Copy, Occurrences, Tail) :-
    arg(Index, Term, X),
    arg(Index, Copy, Y),
    (   Index =:= Arity
    ->  replace(X, Least, Y, Occurrences, Tail)
    ;   replace(X, Least, Y, Occurrences, Later),
        Next is Index + 1,
        replace_arguments(Next, Arity, Term, Least, Copy, Later, Tail)
    ).

bindings([], []).
bindings([Name-Variable|Occurrences], Bindings) :-
    (   Occurrences = [Next-Same|_],
        Next == Name
    ->  Same = Variable,
        bindings(Occurrences, Bindings)
    ;   Bindings = [Name=Variable|Others],
        bindings(Occurrences, Others)
    ).

%! max_var_number(+Term, +Start, -Max) is det.
%  Max is the largest of Start and the integers N of the terms '$VAR'(N) in Term.
max_var_number(Term, Start, Max) :-
    must_be(acyclic, Term),
    largest(Term, Start, Max).

largest(Term, Max0, Max) :-
    (   \+ compound(Term)
    ->  Max = Max0
    ;   Term = [X|Xs]
    ->  largest(X, Max0, Max1),
        largest(Xs, Max1, Max)
    ;   Term = '$VAR'(N),
        integer(N)
    ->  Max is max(Max0, N)
    ;   functor(Term, _, Arity),
        largest_argument(Arity, Term, Max0, Max)
    ).

largest_argument(Index, Term, Max0, Max) :-
    (   Index =:= 0
    ->  Max = Max0
    ;   arg(Index, Term, Argument),
        largest(Argument, Max0, Max1),
        Before is Index - 1,
        largest_argument(Before, Term, Max1, Max)
    ).

%! numbervars(?Term, +Start, -End, +Options) is det.
%  As numbervars/3, with the options functor_name(Name), singletons(true), which makes a variable
%  that occurs once '$VAR'('_'), and attvar(Action), where Action is `bind`, `skip` or `error`.
numbervars(Term, Start, End, Options) :-
    must_be(integer, Start),
    option(functor_name(Name), Options, '$VAR'),
    option(attvar(Action), Options, error),
    term_variables(Term, Found),
    include(is_numbered(Action), Found, Variables),
    (   option(singletons(true), Options),
        acyclic_term(Term)
    ->  term_singletons(Term, Singletons),
        Anonymous =.. [Name, '_'],
        include(is_numbered(Action), Singletons, Single),
        maplist(bind(Anonymous), Single)
    ;   true
    ),
    foldl(number_variable(Name), Variables, Start, End).

is_numbered(Action, Variable) :-
    (   attvar(Variable),
        Action \== bind
    ->  Action == error,
        type_error(free_of_attvar, Variable)
    ;   true
    ).

bind(Value, Variable) :-
    del_attrs(Variable),
    Variable = Value.

number_variable(Name, Variable, Number, Next) :-
    (   var(Variable)
    ->  Value =.. [Name, Number],
        bind(Value, Variable),
        Next is Number + 1
    ;   Next = Number
    ).

%! var_number(@Term, -Number) is semidet.
%  Term is '$VAR'(Number).
var_number(Term, Number) :-
    nonvar(Term),
    Term = '$VAR'(Number).
