% Maps from keys to values, as AVL trees in the standard order of terms.
%
% A tree is `t` or t(Key, Value, Balance, Left, Right). Balance marks which of Left and Right is
% the taller, if either is.

:- module(assoc,
          [ empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, gen_assoc/3, put_assoc/4,
            list_to_assoc/2, ord_list_to_assoc/2,
            assoc_to_list/2, assoc_to_keys/2, assoc_to_values/2, map_assoc/2, map_assoc/3,
            min_assoc/3, max_assoc/3, del_assoc/4, del_min_assoc/4, del_max_assoc/4
          ]).

:- meta_predicate
    map_assoc(1, +),
    map_assoc(2, +, -).

% Programs print trees and write them out by hand, so each dialect keeps its own marks and shapes.
% A removed key is replaced by the next one if refills_from_right/1 holds for the balance of its
% node, and else by the one before.
:- if(current_prolog_flag(dialect, swi)).
even(-).
left_taller(<).
right_taller(>).
refills_from_right(>).
fit_for_keys(Keys) :- ground(Keys).
:- else.
even(=).
left_taller(>).
right_taller(<).
refills_from_right(_).
fit_for_keys(_).
:- endif.

balance_of(LeftHeight, RightHeight, Balance) :-
    (   LeftHeight =:= RightHeight
    ->  even(Balance)
    ;   LeftHeight > RightHeight
    ->  left_taller(Balance)
    ;   right_taller(Balance)
    ).

%! empty_assoc(?Assoc) is semidet.
%  Assoc has no keys.
empty_assoc(t).

%! is_assoc(@Term) is semidet.
%  Term is a balanced tree with its keys in order. In the dialect `swi` they must be ground.
is_assoc(Term) :-
    checked_height(Term, _),
    assoc_to_keys(Term, Keys),
    fit_for_keys(Keys),
    sort(Keys, Sorted),
    Sorted == Keys.

checked_height(Tree, Height) :-
    nonvar(Tree),
    (   Tree = t(_, _, Balance, Left, Right)
    ->  checked_height(Left, LeftHeight),
        checked_height(Right, RightHeight),
        abs(LeftHeight - RightHeight) =< 1,
        balance_of(LeftHeight, RightHeight, Expected),
        Balance == Expected,
        Height is max(LeftHeight, RightHeight) + 1
    ;   Tree == t,
        Height = 0
    ).

require_assoc(Term) :-
    (   var(Term)
    ->  throw(error(instantiation_error, _))
    ;   Term = t(_, _, _, _, _)
    ->  true
    ;   Term == t
    ->  true
    ;   throw(error(type_error(assoc, Term), _))
    ).

%! get_assoc(+Key, +Assoc, -Value) is semidet.
%  Assoc maps Key to Value.
get_assoc(Key, Assoc, Value) :-
    require_assoc(Assoc),
    lookup(Assoc, Key, Value).

lookup(t(K, V, _, Left, Right), Key, Value) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  lookup(Left, Key, Value)
    ;   Order == (>)
    ->  lookup(Right, Key, Value)
    ;   Value = V
    ).

%! get_assoc(+Key, +Assoc0, ?Old, -Assoc, ?New) is semidet.
%  Assoc0 maps Key to Old, and Assoc is the same but for mapping it to New.
get_assoc(Key, Assoc0, Old, Assoc, New) :-
    get_assoc(Key, Assoc0, Old),
    insert(Assoc0, Key, New, Assoc, _).

%! gen_assoc(?Key, +Assoc, ?Value) is nondet.
%  Enumerates the entries of Assoc by ascending key.
gen_assoc(Key, Assoc, Value) :-
    require_assoc(Assoc),
    (   ground(Key)
    ->  lookup(Assoc, Key, Value)
    ;   entry(Assoc, Key, Value)
    ).

entry(t(K, V, _, Left, Right), Key, Value) :-
    (   entry(Left, Key, Value)
    ;   Key = K,
        Value = V
    ;   entry(Right, Key, Value)
    ).

%! put_assoc(+Key, +Assoc0, ?Value, -Assoc) is det.
%  Assoc is Assoc0 with Key mapped to Value.
put_assoc(Key, Assoc0, Value, Assoc) :-
    require_assoc(Assoc0),
    insert(Assoc0, Key, Value, Assoc, _).

% The last argument of insert/5 and of the removals says whether the height changed.
insert(t, Key, Value, t(Key, Value, Even, t, t), yes) :-
    even(Even).
insert(t(K, V, Balance, Left, Right), Key, Value, Tree, Grew) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  insert(Left, Key, Value, Left1, Taller),
        grown(Taller, left, t(K, V, Balance, Left1, Right), Tree, Grew)
    ;   Order == (>)
    ->  insert(Right, Key, Value, Right1, Taller),
        grown(Taller, right, t(K, V, Balance, Left, Right1), Tree, Grew)
    ;   Tree = t(K, Value, Balance, Left, Right),
        Grew = no
    ).

grown(no, _, Tree, Tree, no).
grown(yes, Side, Tree0, Tree, Grew) :-
    tilt(Side, Tree0, Tree, Balance),
    (   even(Balance)
    ->  Grew = no
    ;   Grew = yes
    ).

shrunk(no, _, Tree, Tree, no).
shrunk(yes, OtherSide, Tree0, Tree, Shrank) :-
    tilt(OtherSide, Tree0, Tree, Balance),
    (   even(Balance)
    ->  Shrank = yes
    ;   Shrank = no
    ).

% Rebalances a node whose Side has gained one level on the other, and gives its new balance.
tilt(left, t(K, V, Balance0, Left, Right), Tree, Balance) :-
    (   even(Balance0)
    ->  left_taller(Balance),
        Tree = t(K, V, Balance, Left, Right)
    ;   right_taller(Balance0)
    ->  even(Balance),
        Tree = t(K, V, Balance, Left, Right)
    ;   rotate_right(Left, K, V, Right, Tree, Balance)
    ).
tilt(right, t(K, V, Balance0, Left, Right), Tree, Balance) :-
    (   even(Balance0)
    ->  right_taller(Balance),
        Tree = t(K, V, Balance, Left, Right)
    ;   left_taller(Balance0)
    ->  even(Balance),
        Tree = t(K, V, Balance, Left, Right)
    ;   rotate_left(Right, K, V, Left, Tree, Balance)
    ).

rotate_right(t(LK, LV, Inner, LL, LR), K, V, R, Tree, Balance) :-
    (   right_taller(Inner)
    ->  lift(LR, LK, LV, LL, K, V, R, Tree, Balance)
    ;   (   even(Inner)
        ->  right_taller(Balance),
            left_taller(Lowered)
        ;   even(Balance),
            even(Lowered)
        ),
        Tree = t(LK, LV, Balance, LL, t(K, V, Lowered, LR, R))
    ).

rotate_left(t(RK, RV, Inner, RL, RR), K, V, L, Tree, Balance) :-
    (   left_taller(Inner)
    ->  lift(RL, K, V, L, RK, RV, RR, Tree, Balance)
    ;   (   even(Inner)
        ->  left_taller(Balance),
            right_taller(Lowered)
        ;   even(Balance),
            even(Lowered)
        ),
        Tree = t(RK, RV, Balance, t(K, V, Lowered, L, RL), RR)
    ).

% A double rotation lifts the middle node above those on its left and its right.
lift(t(K, V, Balance, ML, MR), LK, LV, L, RK, RV, R, Tree, Even) :-
    even(Even),
    (   right_taller(Balance)
    ->  left_taller(LeftBalance)
    ;   LeftBalance = Even
    ),
    (   left_taller(Balance)
    ->  right_taller(RightBalance)
    ;   RightBalance = Even
    ),
    Tree = t(K, V, Even, t(LK, LV, LeftBalance, L, ML), t(RK, RV, RightBalance, MR, R)).

%! del_assoc(+Key, +Assoc0, ?Value, -Assoc) is semidet.
%  Assoc is Assoc0 without its entry from Key to Value.
del_assoc(Key, Assoc0, Value, Assoc) :-
    require_assoc(Assoc0),
    remove(Assoc0, Key, Value, Assoc, _).

remove(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  remove(Left, Key, Value, Left1, Lower),
        shrunk(Lower, right, t(K, V, Balance, Left1, Right), Tree, Shrank)
    ;   Order == (>)
    ->  remove(Right, Key, Value, Right1, Lower),
        shrunk(Lower, left, t(K, V, Balance, Left, Right1), Tree, Shrank)
    ;   Value = V,
        (   Right == t
        ->  Tree = Left,
            Shrank = yes
        ;   refills_from_right(Balance)
        ->  remove_min(Right, NearKey, NearValue, Right1, Lower),
            shrunk(Lower, left, t(NearKey, NearValue, Balance, Left, Right1), Tree, Shrank)
        ;   remove_max(Left, NearKey, NearValue, Left1, Lower),
            shrunk(Lower, right, t(NearKey, NearValue, Balance, Left1, Right), Tree, Shrank)
        )
    ).

%! del_min_assoc(+Assoc0, ?Key, ?Value, -Assoc) is semidet.
%  Assoc is Assoc0 without the entry of its smallest key.
del_min_assoc(Assoc0, Key, Value, Assoc) :-
    removable(Assoc0),
    remove_min(Assoc0, Key, Value, Assoc, _).

% Here SWI-Prolog fails for a term that is no tree.
removable(Term) :-
    (   nonvar(Term),
        ( Term = t(_, _, _, _, _) ; current_prolog_flag(dialect, swi) )
    ->  true
    ;   require_assoc(Term)
    ).

remove_min(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Left == t
    ->  Key = K,
        Value = V,
        Tree = Right,
        Shrank = yes
    ;   remove_min(Left, Key, Value, Left1, Lower),
        shrunk(Lower, right, t(K, V, Balance, Left1, Right), Tree, Shrank)
    ).

%! del_max_assoc(+Assoc0, ?Key, ?Value, -Assoc) is semidet.
%  Assoc is Assoc0 without the entry of its largest key.
del_max_assoc(Assoc0, Key, Value, Assoc) :-
    removable(Assoc0),
    remove_max(Assoc0, Key, Value, Assoc, _).

remove_max(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Right == t
    ->  Key = K,
        Value = V,
        Tree = Left,
        Shrank = yes
    ;   remove_max(Right, Key, Value, Right1, Lower),
        shrunk(Lower, left, t(K, V, Balance, Left, Right1), Tree, Shrank)
    ).

%! min_assoc(+Assoc, -Key, -Value) is semidet.
%  Key is the smallest key of Assoc.
min_assoc(Assoc, Key, Value) :-
    require_assoc(Assoc),
    Assoc = t(K, V, _, Left, _),
    (   Left == t
    ->  Key = K,
        Value = V
    ;   min_assoc(Left, Key, Value)
    ).

%! max_assoc(+Assoc, -Key, -Value) is semidet.
%  Key is the largest key of Assoc.
max_assoc(Assoc, Key, Value) :-
    require_assoc(Assoc),
    Assoc = t(K, V, _, _, Right),
    (   Right == t
    ->  Key = K,
        Value = V
    ;   max_assoc(Right, Key, Value)
    ).

%! list_to_assoc(+Pairs, -Assoc) is det.
%  Assoc has the entries Pairs, in which no key may occur twice.
list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   strictly_ascending(Sorted)
    ->  balanced_tree(Sorted, Assoc)
    ;   throw(error(domain_error(unique_key_pairs, Pairs), _))
    ).

%! ord_list_to_assoc(+Pairs, -Assoc) is det.
%  As list_to_assoc/2, for Pairs in ascending order of their keys.
ord_list_to_assoc(Pairs, Assoc) :-
    (   strictly_ascending(Pairs),
        balanced_tree(Pairs, Tree)
    ->  Assoc = Tree
    ;   throw(error(domain_error(key_ordered_pairs, Pairs), _))
    ).

strictly_ascending(Pairs) :-
    sort(1, @<, Pairs, Sorted),
    Sorted == Pairs.

balanced_tree(Pairs, Tree) :-
    length(Pairs, Size),
    build(Size, Pairs, [], Tree, _).

build(0, Pairs, Rest, Tree, Height) :-
    !,
    Rest = Pairs,
    Tree = t,
    Height = 0.
build(Size, Pairs, Rest, t(Key, Value, Balance, Left, Right), Height) :-
    LeftSize is Size >> 1,
    RightSize is Size - 1 - LeftSize,
    build(LeftSize, Pairs, [Key-Value|Later], Left, LeftHeight),
    build(RightSize, Later, Rest, Right, RightHeight),
    balance_of(LeftHeight, RightHeight, Balance),
    Height is LeftHeight + 1.

%! assoc_to_list(+Assoc, -Pairs) is det.
%  Pairs has the entries of Assoc by ascending key.
assoc_to_list(Assoc, Pairs) :-
    require_assoc(Assoc),
    entries(Assoc, Pairs, []).

entries(t, Pairs, Pairs).
entries(t(Key, Value, _, Left, Right), Pairs, Tail) :-
    entries(Left, Pairs, [Key-Value|Later]),
    entries(Right, Later, Tail).

%! assoc_to_keys(+Assoc, -Keys) is det.
%  Keys has the keys of Assoc in ascending order.
assoc_to_keys(Assoc, Keys) :-
    assoc_to_list(Assoc, Pairs),
    pairs_keys(Pairs, Keys).

%! assoc_to_values(+Assoc, -Values) is det.
%  Values has the values of Assoc by ascending key.
assoc_to_values(Assoc, Values) :-
    assoc_to_list(Assoc, Pairs),
    pairs_values(Pairs, Values).

%! map_assoc(:Goal, +Assoc) is nondet.
%  Goal holds for every value of Assoc.
map_assoc(Goal, Assoc) :-
    assoc_to_values(Assoc, Values),
    maplist(Goal, Values).

%! map_assoc(:Goal, +Assoc0, -Assoc) is nondet.
%  Assoc has the keys of Assoc0, each with the value given by call(Goal, Old, New).
map_assoc(Goal, Assoc0, Assoc) :-
    require_assoc(Assoc0),
    map_values(Assoc0, Goal, Assoc).

map_values(t, _, t).
map_values(t(Key, Old, Balance, Left0, Right0), Goal, t(Key, New, Balance, Left, Right)) :-
    map_values(Left0, Goal, Left),
    call(Goal, Old, New),
    map_values(Right0, Goal, Right).
