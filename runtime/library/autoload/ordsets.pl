% Sets as lists in the standard order of terms, without duplicates.

:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_empty/1, ord_seteq/2, ord_memberchk/2,
            ord_add_element/3, ord_del_element/3, ord_selectchk/3,
            ord_subset/2, ord_disjoint/2, ord_intersect/2, ord_intersect/3,
            ord_intersection/2, ord_intersection/3, ord_intersection/4,
            ord_union/2, ord_union/3, ord_union/4, ord_subtract/3, ord_symdiff/3
          ]).

%! is_ordset(@Term) is semidet.
%  Term is a list in strictly ascending order.
is_ordset(Term) :-
    is_list(Term),
    sort(Term, Sorted),
    Sorted == Term.

%! list_to_ord_set(+List, -Set) is det.
%  Set has the elements of List.
list_to_ord_set(List, Set) :-
    sort(List, Set).

%! ord_empty(?Set) is semidet.
%  Set has no elements.
ord_empty([]).

%! ord_seteq(+Set1, +Set2) is semidet.
%  The two sets have the same elements.
ord_seteq(Set1, Set2) :-
    Set1 == Set2.

%! ord_memberchk(@X, +Set) is semidet.
%  X is identical to an element of Set.
ord_memberchk(X, [Y|Ys]) :-
    (   X @> Y
    ->  ord_memberchk(X, Ys)
    ;   X == Y
    ).

%! ord_add_element(+Set0, +X, -Set) is det.
%  Set is Set0 with X.
ord_add_element(Set0, X, Set) :-
    union_with(Set0, X, [], Set).

%! ord_del_element(+Set0, +X, -Set) is det.
%  Set is Set0 without X.
ord_del_element(Set0, X, Set) :-
    ord_subtract(Set0, [X], Set).

%! ord_selectchk(+X, ?Set, ?Rest) is semidet.
%  Set has X, and Rest has its other elements.
ord_selectchk(X, Set, Rest) :-
    (   is_list(Set)
    ->  ord_memberchk(X, Set),
        ord_del_element(Set, X, Rest)
    ;   \+ ord_memberchk(X, Rest),
        ord_add_element(Rest, X, Set)
    ).

%! ord_subset(+Sub, +Set) is semidet.
%  Every element of Sub is in Set.
ord_subset([], _).
ord_subset([X|Xs], Set) :-
    elements_after(Set, X, Rest),
    ord_subset(Xs, Rest).

elements_after([Y|Ys], X, Rest) :-
    (   X @> Y
    ->  elements_after(Ys, X, Rest)
    ;   X == Y,
        Rest = Ys
    ).

%! ord_disjoint(+Set1, +Set2) is semidet.
%  The two sets have no element in common.
ord_disjoint(Set1, Set2) :-
    \+ ord_intersect(Set1, Set2).

%! ord_intersect(+Set1, +Set2) is semidet.
%  The two sets have an element in common.
ord_intersect([X|Xs], Set2) :-
    meets(Set2, X, Xs).

meets([Y|Ys], X, Xs) :-
    compare(Order, X, Y),
    (   Order == (<)
    ->  meets(Xs, Y, Ys)
    ;   Order == (>)
    ->  meets(Ys, X, Xs)
    ;   true
    ).

%! ord_intersect(+Set1, +Set2, -Common) is det.
%  The older name of ord_intersection/3.
ord_intersect(Set1, Set2, Common) :-
    ord_intersection(Set1, Set2, Common).

%! ord_intersection(+Sets, -Common) is det.
%  Common has the elements that are in all of Sets. With no sets it fails in the dialect `swi`.
ord_intersection([], []) :-
    \+ current_prolog_flag(dialect, swi).
ord_intersection([Set|Sets], Common) :-
    foldl(ord_intersection, Sets, Set, Common).

%! ord_intersection(+Set1, +Set2, -Common) is det.
%  Common has the elements that are in both sets.
ord_intersection([], _, []).
ord_intersection([X|Xs], Set2, Common) :-
    common_with(Set2, X, Xs, Common).

common_with([], _, _, []).
common_with([Y|Ys], X, Xs, Common) :-
    compare(Order, X, Y),
    (   Order == (<)
    ->  common_with(Xs, Y, Ys, Common)
    ;   Order == (>)
    ->  common_with(Ys, X, Xs, Common)
    ;   Common = [X|Common1],
        ord_intersection(Xs, Ys, Common1)
    ).

%! ord_intersection(+Set1, +Set2, -Common, -Only2) is det.
%  As ord_intersection/3, and Only2 has the other elements of Set2.
ord_intersection(Set1, Set2, Common, Only2) :-
    ord_intersection(Set1, Set2, Common),
    ord_subtract(Set2, Set1, Only2).

%! ord_union(+Sets, -Union) is det.
%  Union has the elements that are in any of Sets.
ord_union(Sets, Union) :-
    append(Sets, Elements),
    sort(Elements, Union).

%! ord_union(+Set1, +Set2, -Union) is det.
%  Union has the elements that are in either set.
ord_union([], Set, Set).
ord_union([X|Xs], Set2, Union) :-
    union_with(Set2, X, Xs, Union).

union_with([], X, Xs, [X|Xs]).
union_with([Y|Ys], X, Xs, [First|Union]) :-
    compare(Order, X, Y),
    (   Order == (<)
    ->  First = X,
        union_with(Xs, Y, Ys, Union)
    ;   Order == (>)
    ->  First = Y,
        union_with(Ys, X, Xs, Union)
    ;   First = X,
        ord_union(Xs, Ys, Union)
    ).

%! ord_union(+Set1, +Set2, -Union, -New) is det.
%  As ord_union/3, and New has the elements of Set2 that are not in Set1.
ord_union(Set1, Set2, Union, New) :-
    ord_union(Set1, Set2, Union),
    ord_subtract(Set2, Set1, New).

%! ord_subtract(+Set, +Unwanted, -Rest) is det.
%  Rest has the elements of Set that are not in Unwanted.
ord_subtract([], _, []).
ord_subtract([X|Xs], Unwanted, Rest) :-
    subtract_from(Unwanted, X, Xs, Rest).

subtract_from([], X, Xs, [X|Xs]).
subtract_from([Y|Ys], X, Xs, Rest) :-
    compare(Order, X, Y),
    (   Order == (<)
    ->  Rest = [X|Rest1],
        ord_subtract(Xs, [Y|Ys], Rest1)
    ;   Order == (>)
    ->  subtract_from(Ys, X, Xs, Rest)
    ;   ord_subtract(Xs, Ys, Rest)
    ).

%! ord_symdiff(+Set1, +Set2, -Difference) is det.
%  Difference has the elements that are in exactly one of the sets.
ord_symdiff(Set1, Set2, Difference) :-
    ord_subtract(Set1, Set2, Only1),
    ord_subtract(Set2, Set1, Only2),
    ord_union(Only1, Only2, Difference).
