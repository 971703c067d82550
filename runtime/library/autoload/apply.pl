% Applies a goal to the elements of lists.
%
% Each export hands over to a helper that takes a list first and is no meta-predicate, so the
% loop is indexed at every optimisation level and the goal is qualified only once.
%
% The lift pass writes most of these loops out for a known goal, and must do and count the same.

:- module(apply,
          [ maplist/2, maplist/3, maplist/4, maplist/5, maplist/6, maplist/7,
            foldl/4, foldl/5, foldl/6, foldl/7, scanl/4, scanl/5, scanl/6, scanl/7,
            include/3, exclude/3, partition/4, partition/5, convlist/3
          ]).

:- meta_predicate
    maplist(1, ?),
    maplist(2, ?, ?),
    maplist(3, ?, ?, ?),
    maplist(4, ?, ?, ?, ?),
    maplist(5, ?, ?, ?, ?, ?),
    maplist(6, ?, ?, ?, ?, ?, ?),
    foldl(3, ?, +, -),
    foldl(4, ?, ?, +, -),
    foldl(5, ?, ?, ?, +, -),
    foldl(6, ?, ?, ?, ?, +, -),
    scanl(3, ?, +, -),
    scanl(4, ?, ?, +, -),
    scanl(5, ?, ?, ?, +, -),
    scanl(6, ?, ?, ?, ?, +, -),
    include(1, +, -),
    exclude(1, +, -),
    partition(1, +, -, -),
    partition(2, +, -, -, -),
    convlist(2, +, -).

%! maplist(:Goal, ?As) is nondet.
%  Goal holds for each element of As.
maplist(Goal, As) :-
    map(As, Goal).

map([], _).
map([A|As], Goal) :-
    call(Goal, A),
    map(As, Goal).

%! maplist(:Goal, ?As, ?Bs) is nondet.
%  Goal holds for the corresponding elements of two lists.
maplist(Goal, As, Bs) :-
    map(As, Bs, Goal).

map([], [], _).
map([A|As], [B|Bs], Goal) :-
    call(Goal, A, B),
    map(As, Bs, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs) is nondet.
%  Goal holds for the corresponding elements of three lists.
maplist(Goal, As, Bs, Cs) :-
    map(As, Bs, Cs, Goal).

map([], [], [], _).
map([A|As], [B|Bs], [C|Cs], Goal) :-
    call(Goal, A, B, C),
    map(As, Bs, Cs, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds) is nondet.
%  Goal holds for the corresponding elements of four lists.
maplist(Goal, As, Bs, Cs, Ds) :-
    map(As, Bs, Cs, Ds, Goal).

map([], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D),
    map(As, Bs, Cs, Ds, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Es) is nondet.
%  Goal holds for the corresponding elements of five lists.
maplist(Goal, As, Bs, Cs, Ds, Es) :-
    map(As, Bs, Cs, Ds, Es, Goal).

map([], [], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E),
    map(As, Bs, Cs, Ds, Es, Goal).

%! maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Es, ?Fs) is nondet.
%  Goal holds for the corresponding elements of six lists.
maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :-
    map(As, Bs, Cs, Ds, Es, Fs, Goal).

map([], [], [], [], [], [], _).
map([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F),
    map(As, Bs, Cs, Ds, Es, Fs, Goal).

%! foldl(:Goal, ?As, +State0, -State) is nondet.
%  Threads a state through call(Goal, A, Before, After) for each element, from the left.
foldl(Goal, As, State0, State) :-
    fold(As, Goal, State0, State).

fold([], _, State, State).
fold([A|As], Goal, State0, State) :-
    call(Goal, A, State0, State1),
    fold(As, Goal, State1, State).

%! foldl(:Goal, ?As, ?Bs, +State0, -State) is nondet.
%  As foldl/4, over the corresponding elements of two lists.
foldl(Goal, As, Bs, State0, State) :-
    fold(As, Bs, Goal, State0, State).

fold([], [], _, State, State).
fold([A|As], [B|Bs], Goal, State0, State) :-
    call(Goal, A, B, State0, State1),
    fold(As, Bs, Goal, State1, State).

%! foldl(:Goal, ?As, ?Bs, ?Cs, +State0, -State) is nondet.
%  As foldl/4, over the corresponding elements of three lists.
foldl(Goal, As, Bs, Cs, State0, State) :-
    fold(As, Bs, Cs, Goal, State0, State).

fold([], [], [], _, State, State).
fold([A|As], [B|Bs], [C|Cs], Goal, State0, State) :-
    call(Goal, A, B, C, State0, State1),
    fold(As, Bs, Cs, Goal, State1, State).

%! foldl(:Goal, ?As, ?Bs, ?Cs, ?Ds, +State0, -State) is nondet.
%  As foldl/4, over the corresponding elements of four lists.
foldl(Goal, As, Bs, Cs, Ds, State0, State) :-
    fold(As, Bs, Cs, Ds, Goal, State0, State).

fold([], [], [], [], _, State, State).
fold([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, State0, State) :-
    call(Goal, A, B, C, D, State0, State1),
    fold(As, Bs, Cs, Ds, Goal, State1, State).

%! scanl(:Goal, ?As, +State0, -States) is nondet.
%  States has State0 and every later state of foldl/4.
scanl(Goal, As, State0, [State0|States]) :-
    scan(As, Goal, State0, States).

scan([], _, _, []).
scan([A|As], Goal, State0, [State|States]) :-
    call(Goal, A, State0, State),
    scan(As, Goal, State, States).

%! scanl(:Goal, ?As, ?Bs, +State0, -States) is nondet.
%  As scanl/4, over the corresponding elements of two lists.
scanl(Goal, As, Bs, State0, [State0|States]) :-
    scan(As, Bs, Goal, State0, States).

scan([], [], _, _, []).
scan([A|As], [B|Bs], Goal, State0, [State|States]) :-
    call(Goal, A, B, State0, State),
    scan(As, Bs, Goal, State, States).

%! scanl(:Goal, ?As, ?Bs, ?Cs, +State0, -States) is nondet.
%  As scanl/4, over the corresponding elements of three lists.
scanl(Goal, As, Bs, Cs, State0, [State0|States]) :-
    scan(As, Bs, Cs, Goal, State0, States).

scan([], [], [], _, _, []).
scan([A|As], [B|Bs], [C|Cs], Goal, State0, [State|States]) :-
    call(Goal, A, B, C, State0, State),
    scan(As, Bs, Cs, Goal, State, States).

%! scanl(:Goal, ?As, ?Bs, ?Cs, ?Ds, +State0, -States) is nondet.
%  As scanl/4, over the corresponding elements of four lists.
scanl(Goal, As, Bs, Cs, Ds, State0, [State0|States]) :-
    scan(As, Bs, Cs, Ds, Goal, State0, States).

scan([], [], [], [], _, _, []).
scan([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, State0, [State|States]) :-
    call(Goal, A, B, C, D, State0, State),
    scan(As, Bs, Cs, Ds, Goal, State, States).

%! include(:Test, +List, -Included) is det.
%  Included has the elements of List for which Test succeeds.
include(Test, List, Included) :-
    split(List, Test, Included, _).

%! exclude(:Test, +List, -Excluded) is det.
%  Excluded has the elements of List for which Test fails.
exclude(Test, List, Excluded) :-
    split(List, Test, _, Excluded).

%! partition(:Test, +List, -Included, -Excluded) is det.
%  Divides List into the elements for which Test succeeds and the others.
partition(Test, List, Included, Excluded) :-
    split(List, Test, Included, Excluded).

split([], _, [], []).
split([X|Xs], Test, Included, Excluded) :-
    (   call(Test, X)
    ->  Included = [X|Included1],
        split(Xs, Test, Included1, Excluded)
    ;   Excluded = [X|Excluded1],
        split(Xs, Test, Included, Excluded1)
    ).

%! partition(:Compare, +List, -Less, -Equal, -Greater) is semidet.
%  Divides List by whether call(Compare, X, Order) gives <, = or >.
partition(Compare, List, Less, Equal, Greater) :-
    split(List, Compare, Less, Equal, Greater).

split([], _, [], [], []).
split([X|Xs], Compare, Less, Equal, Greater) :-
    call(Compare, X, Order),
    (   Order == (<)
    ->  Less = [X|Less1],
        split(Xs, Compare, Less1, Equal, Greater)
    ;   Order == (=)
    ->  Equal = [X|Equal1],
        split(Xs, Compare, Less, Equal1, Greater)
    ;   Order == (>)
    ->  Greater = [X|Greater1],
        split(Xs, Compare, Less, Equal, Greater1)
    ;   must_be(oneof([<, =, >]), Order)
    ).

%! convlist(:Goal, +As, -Bs) is det.
%  As maplist/3, but leaves out the elements for which Goal fails.
convlist(Goal, As, Bs) :-
    convert(As, Goal, Bs).

convert([], _, []).
convert([A|As], Goal, Bs) :-
    (   call(Goal, A, B)
    ->  Bs = [B|Bs1]
    ;   Bs = Bs1
    ),
    convert(As, Goal, Bs1).
