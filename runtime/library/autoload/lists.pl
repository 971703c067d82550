% List predicates, under SWI-Prolog's names, with those that only GNU Prolog has.
%
% Helpers take the tail of the list first, so that indexing sees the last element coming and
% leaves no choice point for it.

:- module(lists,
          [ append/2, append/3, prefix/2, suffix/2, sublist/2, subseq/3,
            member/2, memberchk/2, nextto/3, last/2,
            select/3, selectchk/3, select/4, selectchk/4, delete/3,
            nth/3, nth0/3, nth1/3, nth0/4, nth1/4,
            same_length/2, proper_length/2, reverse/2, permutation/2, flatten/2, clumped/2,
            max_member/2, min_member/2, max_member/3, min_member/3,
            sum_list/2, sumlist/2, max_list/2, min_list/2, numlist/3,
            is_set/1, list_to_set/2, intersection/3, union/3, subset/2, subtract/3
          ]).

:- meta_predicate
    max_member(2, -, +),
    min_member(2, -, +).

%! append(?Front, ?Back, ?List) is nondet.
%  List is Front followed by Back.
append([], List, List).
append([X|Front], Back, [X|List]) :-
    append(Front, Back, List).

%! append(+Lists, ?List) is nondet.
%  List is the concatenation of Lists.
append(Lists, List) :-
    require_list(Lists),
    append_all(Lists, List).

append_all([], []).
append_all([Front|Lists], List) :-
    append(Front, Back, List),
    append_all(Lists, Back).

require_list(List) :-
    (   is_list(List)
    ->  true
    ;   must_be(list, List)
    ).

%! prefix(?Prefix, ?List) is nondet.
%  List starts with Prefix.
prefix(Prefix, List) :-
    append(Prefix, _, List).

%! suffix(?Suffix, ?List) is nondet.
%  List ends with Suffix.
suffix(Suffix, List) :-
    append(_, Suffix, List).

%! sublist(?Sub, ?List) is nondet.
%  Sub is List with any of its elements left out.
sublist(List, List).
sublist(Sub, [X|Xs]) :-
    proper_sublist(Xs, X, Sub).

proper_sublist(Xs, _, Sub) :-
    sublist(Sub, Xs).
proper_sublist([Y|Ys], X, [X|Sub]) :-
    proper_sublist(Ys, Y, Sub).

%! subseq(?List, ?Sub, ?Rest) is nondet.
%  Sub and Rest divide the elements of List between them, each in order.
subseq([], [], []).
subseq([X|Xs], Sub, [X|Rest]) :-
    subseq(Xs, Sub, Rest).
subseq([X|Xs], [X|Sub], Rest) :-
    subseq(Xs, Sub, Rest).

%! member(?X, ?List) is nondet.
%  X is an element of List.
member(X, [Y|Ys]) :-
    first_or_later(Ys, Y, X).

first_or_later(_, X, X).
first_or_later([Y|Ys], _, X) :-
    first_or_later(Ys, Y, X).

%! memberchk(?X, ?List) is semidet.
%  X unifies with the first element of List that it can.
memberchk(X, List) :-
    first_match(List, X, 100000).

% This loop takes no memory, so on a cyclic list nothing would stop it. The test for a cycle is
% dear: it is made once, when a count of steps has run out.
first_match([Y|Ys], X, Steps) :-
    (   X = Y
    ->  true
    ;   Steps =\= 0
    ->  Left is Steps - 1,
        first_match(Ys, X, Left)
    ;   must_be(list_or_partial_list, Ys),
        first_match(Ys, X, -1)
    ).

%! nextto(?X, ?Y, ?List) is nondet.
%  Y directly follows X in List.
nextto(X, Y, [X,Y|_]).
nextto(X, Y, [_|Zs]) :-
    nextto(X, Y, Zs).

%! last(?List, ?Last) is semidet.
%  Last is the last element of List.
last([X|Xs], Last) :-
    last_after(Xs, X, Last).

last_after([], Last, Last).
last_after([X|Xs], _, Last) :-
    last_after(Xs, X, Last).

%! select(?X, ?List, ?Rest) is nondet.
%  Rest is List without one occurrence of X.
select(X, [Y|Ys], Rest) :-
    take_out(Ys, Y, X, Rest).

take_out(Ys, X, X, Ys).
take_out([Z|Zs], Y, X, [Y|Rest]) :-
    take_out(Zs, Z, X, Rest).

%! selectchk(?X, +List, -Rest) is semidet.
%  Rest is List without the first element that unifies with X.
selectchk(X, List, Rest) :-
    select(X, List, Rest0),
    !,
    Rest = Rest0.

%! select(?X, ?Xs, ?Y, ?Ys) is nondet.
%  Ys is Xs with one occurrence of X replaced by Y.
select(X, [X|Rest], Y, [Y|Rest]).
select(X, [Z|Xs], Y, [Z|Ys]) :-
    select(X, Xs, Y, Ys).

%! selectchk(?X, ?Xs, ?Y, ?Ys) is semidet.
%  The first answer of select/4.
selectchk(X, Xs, Y, Ys) :-
    select(X, Xs, Y, Ys),
    !.

%! delete(+List, @X, -Rest) is det.
%  Rest is List without the elements that could unify with X.
delete([], _, []).
delete([Y|Ys], X, Rest) :-
    (   Y \= X
    ->  Rest = [Y|Rest1]
    ;   Rest = Rest1
    ),
    delete(Ys, X, Rest1).

%! nth0(?Index, ?List, ?X) is nondet.
%  X is the element of List at Index, counting from 0.
nth0(Index, List, X) :-
    nth_from(0, Index, List, X).

%! nth1(?Index, ?List, ?X) is nondet.
%  X is the element of List at Index, counting from 1.
nth1(Index, List, X) :-
    nth_from(1, Index, List, X).

%! nth(?Index, ?List, ?X) is nondet.
%  GNU Prolog's name for nth1/3.
nth(Index, List, X) :-
    nth_from(1, Index, List, X).

nth_from(Base, Index, List, X) :-
    (   integer(Index),
        Index >= Base
    ->  Skip is Index - Base,
        element_after(Skip, List, X)
    ;   var(Index)
    ->  List = [Y|Ys],
        numbered_element(Ys, Y, Base, Index, X)
    ;   must_be(integer, Index),
        fail
    ).

element_after(Skip, [Y|Ys], X) :-
    (   Skip =:= 0
    ->  X = Y
    ;   Skip1 is Skip - 1,
        element_after(Skip1, Ys, X)
    ).

numbered_element(_, X, Index, Index, X).
numbered_element([Y|Ys], _, Here, Index, X) :-
    Next is Here + 1,
    numbered_element(Ys, Y, Next, Index, X).

%! nth0(?Index, ?List, ?X, ?Rest) is nondet.
%  As nth0/3, and Rest is List without that element.
nth0(Index, List, X, Rest) :-
    nth_from(0, Index, List, X, Rest).

%! nth1(?Index, ?List, ?X, ?Rest) is nondet.
%  As nth1/3, and Rest is List without that element.
nth1(Index, List, X, Rest) :-
    nth_from(1, Index, List, X, Rest).

nth_from(Base, Index, List, X, Rest) :-
    (   integer(Index),
        Index >= Base
    ->  Skip is Index - Base,
        take_after(Skip, List, X, Rest)
    ;   var(Index)
    ->  take_numbered(List, Rest, Base, Index, X)
    ;   must_be(integer, Index),
        fail
    ).

take_after(Skip, [Y|Ys], X, Rest) :-
    (   Skip =:= 0
    ->  X = Y,
        Rest = Ys
    ;   Skip1 is Skip - 1,
        Rest = [Y|Rest1],
        take_after(Skip1, Ys, X, Rest1)
    ).

take_numbered([X|Rest], Rest, Index, Index, X).
take_numbered([Y|Ys], [Y|Rest], Here, Index, X) :-
    Next is Here + 1,
    take_numbered(Ys, Rest, Next, Index, X).

%! same_length(?Xs, ?Ys) is nondet.
%  Xs and Ys are lists of the same length.
same_length([], []).
same_length([_|Xs], [_|Ys]) :-
    same_length(Xs, Ys).

%! proper_length(@List, -Length) is semidet.
%  List is a proper list of Length elements.
proper_length(List, Length) :-
    is_list(List),
    length(List, Length).

%! reverse(?List, ?Reversed) is semidet.
%  Reversed has the elements of List in the opposite order.
reverse(List, Reversed) :-
    (   var(Reversed)
    ->  true
    ;   same_length(List, Reversed)
    ),
    reverse_onto(List, [], Reversed).

reverse_onto([], Reversed, Reversed).
reverse_onto([X|Xs], Seen, Reversed) :-
    reverse_onto(Xs, [X|Seen], Reversed).

%! permutation(?Xs, ?Ys) is nondet.
%  Ys has the elements of Xs in some order.
permutation(Xs, Ys) :-
    (   is_list(Xs),
        var(Ys)
    ->  true
    ;   is_list(Xs),
        is_list(Ys)
    ->  true
    ;   must_be(list_or_partial_list, Xs),
        must_be(list_or_partial_list, Ys)
    ),
    same_length(Xs, Ys),
    permute(Xs, Ys).

permute([], []).
permute([X|Xs], [Y|Ys]) :-
    take_out(Xs, X, Y, Rest),
    permute(Rest, Ys).

%! flatten(+Nested, -Flat) is det.
%  Flat has the leaves of the nested list Nested, from left to right.
flatten(Nested, Flat) :-
    leaves(Nested, Flat0, []),
    Flat = Flat0.

leaves(Term, Flat, Tail) :-
    (   var(Term)
    ->  Flat = [Term|Tail]
    ;   Term = [X|Xs]
    ->  leaves(X, Flat, Middle),
        leaves(Xs, Middle, Tail)
    ;   Term == []
    ->  Flat = Tail
    ;   Flat = [Term|Tail]
    ).

%! clumped(+Items, -Counts) is det.
%  Counts has a pair Item-Count for each run of identical Items.
clumped([], []).
clumped([X|Xs], [X-Count|Counts]) :-
    run_length(Xs, X, 1, Count, Rest),
    clumped(Rest, Counts).

run_length(Items, X, Count0, Count, Rest) :-
    (   Items = [Y|Ys],
        Y == X
    ->  Count1 is Count0 + 1,
        run_length(Ys, X, Count1, Count, Rest)
    ;   Count = Count0,
        Rest = Items
    ).

%! max_member(-Max, +List) is semidet.
%  Max is the last element of List in the standard order of terms.
max_member(Max, List) :-
    max_member(@=<, Max, List).

%! min_member(-Min, +List) is semidet.
%  Min is the first element of List in the standard order of terms.
min_member(Min, List) :-
    min_member(@=<, Min, List).

%! max_member(:AtMost, -Max, +List) is semidet.
%  Max is the largest element of List, where AtMost compares like @=</2.
max_member(AtMost, Max, [X|Xs]) :-
    largest(Xs, AtMost, X, Max).

largest([], _, Max, Max).
largest([X|Xs], AtMost, Max0, Max) :-
    (   call(AtMost, X, Max0)
    ->  largest(Xs, AtMost, Max0, Max)
    ;   largest(Xs, AtMost, X, Max)
    ).

%! min_member(:AtMost, -Min, +List) is semidet.
%  Min is the smallest element of List, where AtMost compares like @=</2.
min_member(AtMost, Min, [X|Xs]) :-
    smallest(Xs, AtMost, X, Min).

smallest([], _, Min, Min).
smallest([X|Xs], AtMost, Min0, Min) :-
    (   call(AtMost, Min0, X)
    ->  smallest(Xs, AtMost, Min0, Min)
    ;   smallest(Xs, AtMost, X, Min)
    ).

%! sum_list(+Numbers, -Sum) is det.
%  Sum is the sum of Numbers.
sum_list(Numbers, Sum) :-
    add_up(Numbers, 0, Sum).

%! sumlist(+Numbers, -Sum) is det.
%  The older name of sum_list/2.
sumlist(Numbers, Sum) :-
    add_up(Numbers, 0, Sum).

add_up([], Sum, Sum).
add_up([X|Xs], Sum0, Sum) :-
    Sum1 is Sum0 + X,
    add_up(Xs, Sum1, Sum).

%! max_list(+Numbers, -Max) is semidet.
%  Max is the largest of Numbers.
max_list([X|Xs], Max) :-
    max_number(Xs, X, Max).

max_number([], Max, Max).
max_number([X|Xs], Max0, Max) :-
    Max1 is max(Max0, X),
    max_number(Xs, Max1, Max).

%! min_list(+Numbers, -Min) is semidet.
%  Min is the smallest of Numbers.
min_list([X|Xs], Min) :-
    min_number(Xs, X, Min).

min_number([], Min, Min).
min_number([X|Xs], Min0, Min) :-
    Min1 is min(Min0, X),
    min_number(Xs, Min1, Min).

%! numlist(+Low, +High, -List) is semidet.
%  List has the integers from Low to High; fails if High is below Low.
numlist(Low, High, List) :-
    (   integer(Low),
        integer(High)
    ->  Low =< High,
        count_up(Low, High, List)
    ;   must_be(integer, Low),
        must_be(integer, High)
    ).

count_up(Low, High, [Low|List]) :-
    (   Low < High
    ->  Next is Low + 1,
        count_up(Next, High, List)
    ;   List = []
    ).

%! is_set(@List) is semidet.
%  List is a proper list in which no two elements are identical.
is_set(List) :-
    proper_length(List, Length),
    sort(List, Sorted),
    length(Sorted, Length).

%! list_to_set(+List, -Set) is det.
%  Set is List with only the first of each group of identical elements.
list_to_set(List, Set) :-
    require_list(List),
    with_positions(List, 0, Numbered),
    sort(1, @<, Numbered, Firsts),
    sort(2, @<, Firsts, InOrder),
    without_positions(InOrder, Set).

with_positions([], _, []).
with_positions([X|Xs], Position, [X-Position|Numbered]) :-
    Next is Position + 1,
    with_positions(Xs, Next, Numbered).

without_positions([], []).
without_positions([X-_|Numbered], [X|Xs]) :-
    without_positions(Numbered, Xs).

%! intersection(+Xs, +Ys, -Common) is det.
%  Common has the elements of Xs that unify with an element of Ys.
intersection([], _, []).
intersection([X|Xs], Ys, Common) :-
    (   memberchk(X, Ys)
    ->  Common = [X|Common1]
    ;   Common = Common1
    ),
    intersection(Xs, Ys, Common1).

%! union(+Xs, +Ys, -Union) is det.
%  Union has the elements of Xs that are not in Ys, followed by Ys.
union(Xs, Ys, Union) :-
    absent(Xs, Ys, Union, Ys).

%! subtract(+Xs, +Ys, -Rest) is det.
%  Rest has the elements of Xs that unify with no element of Ys.
subtract(Xs, Ys, Rest) :-
    absent(Xs, Ys, Rest, []).

absent([], _, Tail, Tail).
absent([X|Xs], Ys, Absent, Tail) :-
    (   memberchk(X, Ys)
    ->  Absent = Absent1
    ;   Absent = [X|Absent1]
    ),
    absent(Xs, Ys, Absent1, Tail).

%! subset(+Xs, +Ys) is semidet.
%  Every element of Xs unifies with an element of Ys.
subset([], _).
subset([X|Xs], Ys) :-
    memberchk(X, Ys),
    subset(Xs, Ys).
