% Sorts by an order that the program defines.

:- module(sort, [predsort/3]).

:- meta_predicate predsort(3, +, -).

%! predsort(:Compare, +List, -Sorted) is semidet.
%  Sorts by call(Compare, Order, X, Y), keeping only the first of the elements that compare =.
predsort(Compare, List, Sorted) :-
    (   is_list(List)
    ->  length(List, Length)
    ;   must_be(list, List)
    ),
    (   Length =:= 0
    ->  Sorted = []
    ;   sort_prefix(Length, List, Compare, Sorted0, _)
    ->  Sorted = Sorted0
    ).

sort_prefix(Length, List, Compare, Sorted, Rest) :-
    (   Length =:= 1
    ->  List = [X|Rest],
        Sorted = [X]
    ;   Front is Length >> 1,
        Back is Length - Front,
        sort_prefix(Front, List, Compare, Xs, Middle),
        sort_prefix(Back, Middle, Compare, Ys, Rest),
        merge(Xs, Ys, Compare, Sorted)
    ).

merge(Xs, Ys, Compare, Merged) :-
    (   Xs == []
    ->  Merged = Ys
    ;   Ys == []
    ->  Merged = Xs
    ;   Xs = [X|Xs1],
        Ys = [Y|Ys1],
        call(Compare, Order, X, Y),
        (   Order = (<)
        ->  Merged = [X|Merged1],
            merge(Xs1, Ys, Compare, Merged1)
        ;   Order = (>)
        ->  Merged = [Y|Merged1],
            merge(Xs, Ys1, Compare, Merged1)
        ;   Order = (=),
            merge(Xs, Ys1, Compare, Merged)
        )
    ).
