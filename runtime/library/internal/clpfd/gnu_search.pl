% The options of GNU Prolog's fd_labeling/2. The solver searches where labeling/2 has them all.

:- module(clpfd_gnu_search, [label_as_gnu/2]).

:- use_module(library(clpfd)).

label_as_gnu(Options, Variables) :-
    must_be(list, Variables),
    open_ends(Variables, Bounds),
    maplist(call, Bounds),
    (   Options == []
    ->  label(Variables)
    ;   label_with(Options, Variables)
    ).

% An open end of a domain becomes what it would have been from the start in GNU Prolog. All are
% found first, since closing one may close another at the wrong place.
open_ends([], []).
open_ends([X|Xs], Bounds) :-
    (   fd_size(X, sup)
    ->  ( fd_inf(X, inf) -> Least = 0 ; Least = inf ),
        ( fd_sup(X, sup) -> Greatest = 268435455 ; Greatest = sup ),
        Bounds = [X in Least..Greatest|Others]
    ;   Bounds = Others
    ),
    open_ends(Xs, Others).

label_with(Options, Variables) :-
    must_be(list, Options),
    foldl(read_option, Options, standard-min, Selection-Order),
    (   \+ memberchk(backtracks(_), Options),
        selection(Selection, ForVariables),
        order(Order, ForValues),
        append(ForVariables, ForValues, Translated)
    ->  labeling(Translated, Variables)
    ;   functor(Counter, backtracks, 1),
        nb_setarg(1, Counter, 0),
        search(Variables, Selection, Order, Counter),
        (   memberchk(backtracks(Count), Options)
        ->  arg(1, Counter, Count)
        ;   true
        )
    ).

read_option(Option, Selection-Order, Methods) :-
    (   nonvar(Option),
        Option = backtracks(_)
    ->  Methods = Selection-Order
    ;   \+ ground(Option)
    ->  instantiation_error(Option)
    ;   Option = variable_method(Method),
        ( selection(Method, _) ; memberchk(Method, [max_regret, random]) )
    ->  Methods = Method-Order
    ;   Option = value_method(Method),
        ( order(Method, _) ; memberchk(Method, [middle, bounds, random]) )
    ->  Methods = Selection-Method
    ;   Option = reorder(_)
    ->  Methods = Selection-Order
    ;   domain_error(fd_labeling_option, Option)
    ).

selection(standard, []).
selection(ff, [ff]).
selection(first_fail, [ff]).
selection(most_constrained, [ffc]).
selection(smallest, [min]).
selection(largest, [max]).

order(min, []).
order(max, [down]).
order(bisect, [bisect]).

search(Variables, Selection, Order, Counter) :-
    exclude(integer, Variables, Open),
    (   Open = [First|_]
    ->  (   Selection == standard
        ->  Next = First
        ;   map_list_to_pairs(rank(Selection), Open, Ranked),
            keysort(Ranked, [_-Next|_])
        ),
        values(Order, Next, Values),
        take_one(Values, Next, Counter),
        search(Open, Selection, Order, Counter)
    ;   true
    ).

% The variable of the least rank is next.
rank(ff, X, Size) :- fd_size(X, Size).
rank(first_fail, X, Size) :- fd_size(X, Size).
rank(most_constrained, X, Size-Fewer) :- fd_size(X, Size), fd_degree(X, Degree), Fewer is -Degree.
rank(smallest, X, Least) :- fd_inf(X, Least).
rank(largest, X, Rank) :- fd_sup(X, Greatest), Rank is -Greatest.
rank(random, _, Rank) :- random(Rank).
rank(max_regret, X, Rank) :-
    fd_inf(X, Least),
    fd_set(X, Set),
    fdset_del_element(Set, Least, Others),
    fdset_min(Others, Second),
    Rank is Least - Second.

values(Order, X, Values) :-
    fd_set(X, Set),
    fdset_to_list(Set, Ascending),
    arranged(Order, Ascending, Values).

arranged(min, Values, Values).
arranged(bisect, Values, Values).
arranged(max, Ascending, Values) :- reverse(Ascending, Values).
arranged(random, Ascending, Values) :- random_permutation(Ascending, Values).
arranged(bounds, Ascending, Values) :-
    halves(Ascending, 0, Lower, Upper),
    reverse(Upper, Downward),
    alternate(Lower, Downward, Values).
arranged(middle, Ascending, Values) :-
    halves(Ascending, 1, Lower, Upper),
    reverse(Lower, Downward),
    alternate(Upper, Downward, Values).

% The lower half has the middle item of an odd number, unless ToUpper is 1.
halves(Items, ToUpper, Lower, Upper) :-
    length(Items, Count),
    Half is (Count + 1 - ToUpper) // 2,
    length(Lower, Half),
    append(Lower, Upper, Items).

alternate([], Others, Others).
alternate([Item|Items], Others, [Item|Rest]) :- alternate(Others, Items, Rest).

take_one([Value|Values], X, Counter) :-
    (   Values == []
    ->  X = Value
    ;   X = Value
    ;   arg(1, Counter, Before),
        After is Before + 1,
        nb_setarg(1, Counter, After),
        take_one(Values, X, Counter)
    ).
