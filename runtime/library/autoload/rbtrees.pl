% Maps from keys to values, as red-black trees in the standard order of terms.
%
% A tree is t(Nil, Root), as in SWI-Prolog. A node is red(Left, Key, Value, Right) or black/4, and
% every path ends in Nil, which is black('', _, _, '').

:- module(rbtrees,
          [ rb_new/1, rb_empty/1, is_rbtree/1, list_to_rbtree/2, ord_list_to_rbtree/2,
            rb_lookup/3, rb_in/3, rb_min/3, rb_max/3, rb_next/4, rb_previous/4,
            rb_insert/4, rb_insert_new/4, rb_update/4, rb_update/5, rb_apply/4,
            rb_delete/3, rb_delete/4, rb_del_min/4, rb_del_max/4,
            rb_visit/2, rb_keys/2, rb_size/2,
            rb_map/2, rb_map/3, rb_partial_map/4, rb_fold/4, rb_clone/3
          ]).

:- use_module(library(rbtrees/balance)).

:- meta_predicate
    rb_apply(+, +, 2, -),
    rb_map(+, 1),
    rb_map(+, 2, -),
    rb_partial_map(+, +, 2, -),
    rb_fold(3, +, +, -).

% Takes a tree apart for Goal. For any other term it raises the error of a rule without a match,
% which is what programs written for SWI-Prolog expect.
parts(Tree, Nil, Root, Goal) :-
    (   nonvar(Tree),
        Tree = t(Nil, Root)
    ->  true
    ;   no_tree(Goal)
    ).

no_tree(Goal) :-
    functor(Goal, Name, Arity),
    throw(error(existence_error(matching_rule, rbtrees:Goal), context(rbtrees:Name/Arity, _))).

% Fails for Nil.
entry(black(Left, Key, Value, Right), Left, Key, Value, Right) :-
    Left \== ''.
entry(red(Left, Key, Value, Right), Left, Key, Value, Right).

% As entry/5, and the last argument is a node of the same colour and key with new parts.
entry(black(L0, Key, V0, R0), L0, Key, V0, R0, L, V, R, black(L, Key, V, R)) :-
    L0 \== ''.
entry(red(L0, Key, V0, R0), L0, Key, V0, R0, L, V, R, red(L, Key, V, R)).

%! rb_new(-Tree) is det.
%! rb_empty(?Tree) is semidet.
%  Tree has no keys.
rb_new(Tree) :-
    rb_empty(Tree).

rb_empty(t(Nil, Nil)) :-
    Nil = black('', _, _, '').

%! is_rbtree(@Term) is semidet.
%  Term is a balanced tree with its keys in order.
is_rbtree(Term) :-
    nonvar(Term),
    Term = t(_, Root),
    black_height(Root, 0, black, _),
    keys(Root, Keys, []),
    sort(Keys, Sorted),
    Sorted == Keys.

% Height counts the black nodes on each path. No balanced tree that fits in memory is 128 deep, so
% that limit ends the walk over a cyclic term.
black_height(Node, Depth, Allowed, Height) :-
    nonvar(Node),
    Depth < 128,
    Deeper is Depth + 1,
    (   Node = red(Left, _, _, Right)
    ->  Allowed == any,
        black_height(Left, Deeper, black, Height),
        black_height(Right, Deeper, black, Height)
    ;   Node = black(Left, _, _, Right),
        (   Left == ''
        ->  Height = 0
        ;   black_height(Left, Deeper, any, Below),
            black_height(Right, Deeper, any, Below),
            Height is Below + 1
        )
    ).

%! list_to_rbtree(+Pairs, -Tree) is det.
%  Tree has the entries Pairs, whose keys should differ.
list_to_rbtree(Pairs, Tree) :-
    sort(Pairs, Sorted),
    ord_list_to_rbtree(Sorted, Tree).

%! ord_list_to_rbtree(+Pairs, -Tree) is det.
%  As list_to_rbtree/2, for Pairs in ascending order of their keys.
ord_list_to_rbtree(Pairs, Tree) :-
    must_be(list, Pairs),
    length(Pairs, Size),
    Nil = black('', _, _, ''),
    Levels is max(1, msb(max(1, Size))),
    (   build(Size, Levels, Nil, Pairs, [], Root)
    ->  Tree = t(Nil, Root)
    ;   must_be(list(pair), Pairs)
    ).

% The top Levels are full and black. The nodes below them are red.
build(Size, Levels, Nil, Pairs, Rest, Node) :-
    (   Size =:= 0
    ->  Node = Nil,
        Rest = Pairs
    ;   Levels =:= 0
    ->  Pairs = [Key-Value|Rest],
        Node = red(Nil, Key, Value, Nil)
    ;   RightSize is Size >> 1,
        LeftSize is Size - 1 - RightSize,
        Lower is Levels - 1,
        Node = black(Left, Key, Value, Right),
        build(LeftSize, Lower, Nil, Pairs, [Key-Value|Later], Left),
        build(RightSize, Lower, Nil, Later, Rest, Right)
    ).

%! rb_lookup(+Key, -Value, +Tree) is semidet.
%  Tree maps Key to Value.
rb_lookup(Key, Value, Tree) :-
    parts(Tree, _, Root, rb_lookup(Key, Value, Tree)),
    lookup(Root, Key, Value).

lookup(black(Left, K, V, Right), Key, Value) :-
    Left \== '',
    compare(Order, Key, K),
    (   Order == (<)
    ->  lookup(Left, Key, Value)
    ;   Order == (>)
    ->  lookup(Right, Key, Value)
    ;   Value = V
    ).
lookup(red(Left, K, V, Right), Key, Value) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  lookup(Left, Key, Value)
    ;   Order == (>)
    ->  lookup(Right, Key, Value)
    ;   Value = V
    ).

%! rb_in(?Key, ?Value, +Tree) is nondet.
%  Enumerates the entries of Tree by ascending key.
rb_in(Key, Value, Tree) :-
    parts(Tree, _, Root, rb_in(Key, Value, Tree)),
    within(Root, Key, Value).

within(Node, Key, Value) :-
    entry(Node, Left, K, V, Right),
    (   within(Left, Key, Value)
    ;   Key = K,
        Value = V
    ;   within(Right, Key, Value)
    ).

%! rb_min(+Tree, -Key, -Value) is semidet.
%  Key is the smallest key of Tree.
rb_min(Tree, Key, Value) :-
    parts(Tree, _, Root, rb_min(Tree, Key, Value)),
    leftmost(Root, none, Nearest),
    entry(Nearest, _, Key, Value, _).

% The last node on the way down, which is Above if Node is Nil.
leftmost(Node, Above, Last) :-
    (   entry(Node, Left, _, _, _)
    ->  leftmost(Left, Node, Last)
    ;   Last = Above
    ).

%! rb_max(+Tree, -Key, -Value) is semidet.
%  Key is the largest key of Tree.
rb_max(Tree, Key, Value) :-
    parts(Tree, _, Root, rb_max(Tree, Key, Value)),
    rightmost(Root, none, Nearest),
    entry(Nearest, _, Key, Value, _).

rightmost(Node, Above, Last) :-
    (   entry(Node, _, _, _, Right)
    ->  rightmost(Right, Node, Last)
    ;   Last = Above
    ).

%! rb_next(+Tree, +Key, -Next, -Value) is semidet.
%  Tree has Key, and the entry after it maps Next to Value.
rb_next(Tree, Key, Next, Value) :-
    parts(Tree, _, Root, rb_next(Tree, Key, Next, Value)),
    after(Root, Key, none, Nearest),
    entry(Nearest, _, Next, Value, _).

after(Node, Key, Above, Nearest) :-
    entry(Node, Left, K, _, Right),
    compare(Order, Key, K),
    (   Order == (<)
    ->  after(Left, Key, Node, Nearest)
    ;   Order == (>)
    ->  after(Right, Key, Above, Nearest)
    ;   leftmost(Right, Above, Nearest)
    ).

%! rb_previous(+Tree, +Key, -Previous, -Value) is semidet.
%  Tree has Key, and the entry before it maps Previous to Value.
rb_previous(Tree, Key, Previous, Value) :-
    parts(Tree, _, Root, rb_previous(Tree, Key, Previous, Value)),
    before(Root, Key, none, Nearest),
    entry(Nearest, _, Previous, Value, _).

before(Node, Key, Above, Nearest) :-
    entry(Node, Left, K, _, Right),
    compare(Order, Key, K),
    (   Order == (<)
    ->  before(Left, Key, Above, Nearest)
    ;   Order == (>)
    ->  before(Right, Key, Node, Nearest)
    ;   rightmost(Left, Above, Nearest)
    ).

%! rb_insert(+Tree0, +Key, ?Value, -Tree) is det.
%  Tree is Tree0 with Key mapped to Value.
rb_insert(Tree0, Key, Value, Tree) :-
    parts(Tree0, Nil, Root0, rb_insert(Tree0, Key, Value, Tree)),
    insert(Root0, Key, Value, Nil, replace, Root1),
    blacken(Root1, Root),
    Tree = t(Nil, Root).

%! rb_insert_new(+Tree0, +Key, ?Value, -Tree) is semidet.
%  As rb_insert/4, but fails if Tree0 has Key.
rb_insert_new(Tree0, Key, Value, Tree) :-
    parts(Tree0, Nil, Root0, rb_insert_new(Tree0, Key, Value, Tree)),
    insert(Root0, Key, Value, Nil, fail, Root1),
    blacken(Root1, Root),
    Tree = t(Nil, Root).

%! rb_update(+Tree0, +Key, ?Value, -Tree) is semidet.
%  As rb_insert/4, but fails if Tree0 lacks Key.
rb_update(Tree0, Key, Value, Tree) :-
    parts(Tree0, Nil, Root0, rb_update(Tree0, Key, Value, Tree)),
    replace(Root0, Key, _, Value, Root),
    Tree = t(Nil, Root).

%! rb_update(+Tree0, +Key, -Old, ?New, -Tree) is semidet.
%  Tree0 maps Key to Old, and Tree is the same but for mapping it to New.
rb_update(Tree0, Key, Old, New, Tree) :-
    parts(Tree0, Nil, Root0, rb_update(Tree0, Key, Old, New, Tree)),
    replace(Root0, Key, Old, New, Root),
    Tree = t(Nil, Root).

%! rb_apply(+Tree0, +Key, :Goal, -Tree) is nondet.
%  As rb_update/5, with the new value given by call(Goal, Old, New).
rb_apply(Tree0, Key, Goal, Tree) :-
    parts(Tree0, Nil, Root0, rb_apply(Tree0, Key, Goal, Tree)),
    replace(Root0, Key, Old, New, Root),
    call(Goal, Old, New),
    Tree = t(Nil, Root).

replace(Node0, Key, Old, New, Node) :-
    entry(Node0, Left0, K, V0, Right0, Left, V, Right, Node),
    compare(Order, Key, K),
    (   Order == (<)
    ->  V = V0,
        Right = Right0,
        replace(Left0, Key, Old, New, Left)
    ;   Order == (>)
    ->  V = V0,
        Left = Left0,
        replace(Right0, Key, Old, New, Right)
    ;   Old = V0,
        V = New,
        Left = Left0,
        Right = Right0
    ).

%! rb_delete(+Tree0, +Key, -Tree) is semidet.
%  Tree0 has Key, and Tree has its other entries.
rb_delete(Tree0, Key, Tree) :-
    parts(Tree0, Nil, Root0, rb_delete(Tree0, Key, Tree)),
    remove(Root0, Key, _, Root, _),
    Tree = t(Nil, Root).

%! rb_delete(+Tree0, +Key, -Value, -Tree) is semidet.
%  As rb_delete/3, where Tree0 maps Key to Value.
rb_delete(Tree0, Key, Value, Tree) :-
    parts(Tree0, Nil, Root0, rb_delete(Tree0, Key, Value, Tree)),
    remove(Root0, Key, Value, Root, _),
    Tree = t(Nil, Root).

%! rb_del_min(+Tree0, -Key, -Value, -Tree) is semidet.
%  Tree is Tree0 without the entry of its smallest key.
rb_del_min(Tree0, Key, Value, Tree) :-
    parts(Tree0, Nil, Root0, rb_del_min(Tree0, Key, Value, Tree)),
    remove_min(Root0, Key, Value, Root, _),
    Tree = t(Nil, Root).

%! rb_del_max(+Tree0, -Key, -Value, -Tree) is semidet.
%  Tree is Tree0 without the entry of its largest key.
rb_del_max(Tree0, Key, Value, Tree) :-
    parts(Tree0, Nil, Root0, rb_del_max(Tree0, Key, Value, Tree)),
    remove_max(Root0, Key, Value, Root, _),
    Tree = t(Nil, Root).

%! rb_visit(+Tree, -Pairs) is det.
%  Pairs has the entries of Tree by ascending key.
rb_visit(Tree, Pairs) :-
    parts(Tree, _, Root, rb_visit(Tree, Pairs)),
    pairs(Root, Pairs, []).

pairs(Node, Pairs, Tail) :-
    (   entry(Node, Left, Key, Value, Right)
    ->  pairs(Left, Pairs, [Key-Value|Later]),
        pairs(Right, Later, Tail)
    ;   Pairs = Tail
    ).

%! rb_keys(+Tree, -Keys) is det.
%  Keys has the keys of Tree in ascending order.
rb_keys(Tree, Keys) :-
    parts(Tree, _, Root, rb_keys(Tree, Keys)),
    keys(Root, Keys, []).

keys(Node, Keys, Tail) :-
    (   entry(Node, Left, Key, _, Right)
    ->  keys(Left, Keys, [Key|Later]),
        keys(Right, Later, Tail)
    ;   Keys = Tail
    ).

%! rb_size(+Tree, -Size) is det.
%  Tree has Size entries, which are counted one by one.
rb_size(Tree, Size) :-
    parts(Tree, _, Root, rb_size(Tree, Size)),
    size(Root, 0, Size).

size(Node, Size0, Size) :-
    (   entry(Node, Left, _, _, Right)
    ->  Size1 is Size0 + 1,
        size(Left, Size1, Size2),
        size(Right, Size2, Size)
    ;   Size = Size0
    ).

%! rb_map(+Tree, :Goal) is nondet.
%  Goal holds for every value of Tree.
rb_map(Tree, Goal) :-
    parts(Tree, _, Root, rb_map(Tree, Goal)),
    each_value(Root, Goal).

each_value(Node, Goal) :-
    (   entry(Node, Left, _, Value, Right)
    ->  each_value(Left, Goal),
        call(Goal, Value),
        each_value(Right, Goal)
    ;   true
    ).

%! rb_map(+Tree0, :Goal, -Tree) is nondet.
%  Tree has the keys of Tree0, each with the value given by call(Goal, Old, New).
rb_map(Tree0, Goal, Tree) :-
    parts(Tree0, Nil, Root0, rb_map(Tree0, Goal, Tree)),
    map_values(Root0, Goal, Root),
    Tree = t(Nil, Root).

map_values(Node0, Goal, Node) :-
    (   entry(Node0, Left0, _, Old, Right0, Left, New, Right, Node)
    ->  map_values(Left0, Goal, Left),
        call(Goal, Old, New),
        map_values(Right0, Goal, Right)
    ;   Node = Node0
    ).

%! rb_partial_map(+Tree0, +Keys, :Goal, -Tree) is semidet.
%  The first answer of rb_map/3, but only for Keys, an ordered set of keys of Tree0.
rb_partial_map(Tree0, Keys, Goal, Tree) :-
    parts(Tree0, Nil, Root0, rb_partial_map(Tree0, Keys, Goal, Tree)),
    map_some(Root0, Keys, [], Goal, Root),
    !,
    Tree = t(Nil, Root).

% Rest has the keys that lie beyond Node0, or is stuck at a key that the tree lacks.
map_some(Node0, Keys, Rest, Goal, Node) :-
    (   Keys = [First|_],
        entry(Node0, Left0, Key, Old, Right0, Left, New, Right, Node)
    ->  (   First @< Key
        ->  map_some(Left0, Keys, Keys1, Goal, Left)
        ;   Left = Left0,
            Keys1 = Keys
        ),
        (   Keys1 = [Next|Keys2],
            Next == Key
        ->  call(Goal, Old, New),
            map_some(Right0, Keys2, Rest, Goal, Right)
        ;   New = Old,
            map_some(Right0, Keys1, Rest, Goal, Right)
        )
    ;   Node = Node0,
        Rest = Keys
    ).

%! rb_fold(:Goal, +Tree, +State0, -State) is nondet.
%  Threads a state through call(Goal, Key-Value, Before, After) for each entry, by ascending key.
rb_fold(Goal, Tree, State0, State) :-
    parts(Tree, _, Root, rb_fold(Goal, Tree, State0, State)),
    fold(Root, Goal, State0, State).

fold(Node, Goal, State0, State) :-
    (   entry(Node, Left, Key, Value, Right)
    ->  fold(Left, Goal, State0, State1),
        call(Goal, Key-Value, State1, State2),
        fold(Right, Goal, State2, State)
    ;   State = State0
    ).

%! rb_clone(+Tree0, -Tree, -Pairs) is det.
%  Tree maps each key of Tree0 to a new variable, and Pairs has its entries by ascending key.
rb_clone(Tree0, Tree, Pairs) :-
    parts(Tree0, Nil, Root0, rb_clone(Tree0, Tree, Pairs)),
    clone(Root0, Root, Pairs, []),
    Tree = t(Nil, Root).

clone(Node0, Node, Pairs, Tail) :-
    (   entry(Node0, Left0, Key, _, Right0, Left, Value, Right, Node)
    ->  clone(Left0, Left, Pairs, [Key-Value|Later]),
        clone(Right0, Right, Later, Tail)
    ;   Node = Node0,
        Pairs = Tail
    ).
