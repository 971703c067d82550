% GNU Prolog's names for the constraints of library(clpfd).
%
% Its fd_ predicates load at first use. Importing this library also gives its operators.

:- module(gnu_fd,
          [ op(750, xfy, #<=>), op(750, xfy, #\<=>), op(730, xfy, ##), op(700, xfx, #=#),
            op(700, xfx, #\=#), op(700, xfx, #<#), op(700, xfx, #>#), op(700, xfx, #=<#),
            op(700, xfx, #>=#),
            (#<=>)/2, (#\<=>)/2, (##)/2, (#=#)/2, (#\=#)/2, (#<#)/2, (#>#)/2, (#=<#)/2, (#>=#)/2,
            fd_domain/2, fd_domain/3, fd_domain_bool/1, fd_all_different/1, fd_element/3,
            fd_element_var/3, fd_atmost/3, fd_atleast/3, fd_exactly/3, fd_relation/2,
            fd_relationc/2, fd_cardinality/2, fd_cardinality/3, fd_at_least_one/1,
            fd_at_most_one/1, fd_only_one/1, fd_labeling/1, fd_labeling/2, fd_labelingff/1,
            fd_minimize/2, fd_maximize/2, fd_min/2, fd_max/2, fd_max_integer/1,
            fd_set_vector_max/1
          ]).

:- reexport(library(clpfd)).
:- use_module(library(clpfd/gnu_search)).

:- meta_predicate fd_minimize(0, ?), fd_maximize(0, ?).

%! #<=>(?P, ?Q) is semidet.
%  The same as `#<==>`.
P #<=> Q :- P #<==> Q.

%! #\<=>(?P, ?Q) is semidet.
%  Just one of P and Q holds.
P #\<=> Q :- P #\ Q.

%! ##(?P, ?Q) is semidet.
%  Just one of P and Q holds.
P ## Q :- P #\ Q.

%! #=#(?Left, ?Right) is semidet.
%  The same as `#=`.
Left #=# Right :- Left #= Right.

%! #\=#(?Left, ?Right) is semidet.
%  The same as `#\=`.
Left #\=# Right :- Left #\= Right.

%! #<#(?Left, ?Right) is semidet.
%  The same as `#<`.
Left #<# Right :- Left #< Right.

%! #>#(?Left, ?Right) is semidet.
%  The same as `#>`.
Left #># Right :- Left #> Right.

%! #=<#(?Left, ?Right) is semidet.
%  The same as `#=<`.
Left #=<# Right :- Left #=< Right.

%! #>=#(?Left, ?Right) is semidet.
%  The same as `#>=`.
Left #>=# Right :- Left #>= Right.

% GNU Prolog takes one variable in place of a list.
as_list(Term, List) :-
    (   ( var(Term) ; integer(Term) )
    ->  List = [Term]
    ;   List = Term
    ).

%! fd_domain(?Variables, +Integers) is semidet.
%  Each of Variables is one of Integers.
fd_domain(Variables, Integers) :-
    as_list(Variables, List),
    list_to_fdset(Integers, Set),
    List ins Set.

%! fd_domain(?Variables, +Low, +High) is semidet.
%  Each of Variables is from Low to High.
fd_domain(Variables, Low, High) :- as_list(Variables, List), List ins Low..High.

%! fd_domain_bool(?Variables) is semidet.
%  Each of Variables is 0 or 1.
fd_domain_bool(Variables) :- fd_domain(Variables, 0, 1).

%! fd_all_different(+Variables) is semidet.
%  The same as `all_different/1`.
fd_all_different(Variables) :- all_different(Variables).

%! fd_element(?Index, +Integers, ?Value) is semidet.
%  The same as `element/3`.
fd_element(Index, Integers, Value) :- element(Index, Integers, Value).

%! fd_element_var(?Index, +Variables, ?Value) is semidet.
%  The same as `element/3`.
fd_element_var(Index, Variables, Value) :- element(Index, Variables, Value).

%! fd_atmost(+Count, +Variables, +Value) is semidet.
%  At most Count of Variables are Value.
fd_atmost(Count, Variables, Value) :- occurrences(Variables, Value, #=<, Count).

%! fd_atleast(+Count, +Variables, +Value) is semidet.
%  At least Count of Variables are Value.
fd_atleast(Count, Variables, Value) :- occurrences(Variables, Value, #>=, Count).

%! fd_exactly(+Count, +Variables, +Value) is semidet.
%  Just Count of Variables are Value.
fd_exactly(Count, Variables, Value) :- occurrences(Variables, Value, #=, Count).

occurrences(Variables, Value, Comparison, Count) :-
    must_be(list, Variables),
    maplist(equation(Value), Variables, Equations),
    count_true(Equations, Comparison, Count).

equation(Value, Variable, Variable #= Value).

count_true(Formulas, Comparison, Count) :-
    must_be(list, Formulas),
    maplist(truth, Formulas, Truths),
    sum(Truths, Comparison, Count).

truth(Formula, Truth) :- Formula #<==> #(Truth).

%! fd_relation(+Rows, +Variables) is semidet.
%  Variables are one of Rows.
fd_relation(Rows, Variables) :- tuples_in([Variables], Rows).

%! fd_relationc(+Columns, +Variables) is semidet.
%  The same, given the columns.
fd_relationc(Columns, Variables) :- transpose(Columns, Rows), fd_relation(Rows, Variables).

%! fd_cardinality(+Formulas, ?Count) is semidet.
%  Count of Formulas hold.
fd_cardinality(Formulas, Count) :- count_true(Formulas, #=, Count).

%! fd_cardinality(+Low, +Formulas, +High) is semidet.
%  From Low to High of Formulas hold.
fd_cardinality(Low, Formulas, High) :- Count in Low..High, fd_cardinality(Formulas, Count).

%! fd_at_least_one(+Formulas) is semidet.
%  Some of Formulas holds.
fd_at_least_one(Formulas) :- count_true(Formulas, #>=, 1).

%! fd_at_most_one(+Formulas) is semidet.
%  No two of Formulas hold.
fd_at_most_one(Formulas) :- count_true(Formulas, #=<, 1).

%! fd_only_one(+Formulas) is semidet.
%  Just one of Formulas holds.
fd_only_one(Formulas) :- count_true(Formulas, #=, 1).

%! fd_labeling(?Variables) is nondet.
%  The same as `label/1`.
fd_labeling(Variables) :- fd_labeling(Variables, []).

%! fd_labeling(?Variables, +Options) is nondet.
%  Labels with `variable_method(Method)`, `value_method(Method)`, `reorder(_)` and `backtracks(Count)`.
fd_labeling(Variables, Options) :-
    as_list(Variables, List),
    label_as_gnu(Options, List).

%! fd_labelingff(?Variables) is nondet.
%  Labels the variable with the fewest values first.
fd_labelingff(Variables) :- fd_labeling(Variables, [variable_method(ff)]).

%! fd_minimize(:Goal, ?Cost) is nondet.
%  Calls Goal with Cost at the least value that any of its solutions gives it.
fd_minimize(Goal, Cost) :- optimise(Goal, Cost, #<, none).

%! fd_maximize(:Goal, ?Gain) is nondet.
%  Calls Goal with Gain at the greatest value that any of its solutions gives it.
fd_maximize(Goal, Gain) :- optimise(Goal, Gain, #>, none).

optimise(Goal, Objective, Better, Best) :-
    (   findall(Value, once(improve(Goal, Objective, Better, Best, Value)), [Found])
    ->  optimise(Goal, Objective, Better, Found)
    ;   integer(Best),
        Objective = Best,
        call(Goal)
    ).

improve(Goal, Objective, Better, Best, Value) :-
    (   Best == none
    ->  true
    ;   call(Better, Objective, Best)
    ),
    call(Goal),
    (   Better == (#<)
    ->  fd_inf(Objective, Value)
    ;   fd_sup(Objective, Value)
    ),
    (   integer(Value)
    ->  true
    ;   instantiation_error(Objective)
    ).

%! fd_min(?Variable, -Least) is det.
%  The same as `fd_inf/2`.
fd_min(Variable, Least) :- fd_inf(Variable, Least).

%! fd_max(?Variable, -Greatest) is det.
%  The same as `fd_sup/2`.
fd_max(Variable, Greatest) :- fd_sup(Variable, Greatest).

%! fd_max_integer(-Greatest) is det.
%  Gives the greatest value that GNU Prolog allows. No such limit holds here.
fd_max_integer(268435455).

%! fd_set_vector_max(+Greatest) is det.
%  Does nothing, since a domain of any size may have holes.
fd_set_vector_max(Greatest) :- must_be(nonneg, Greatest).
