% Adds nodes to red-black trees and takes them out, keeping the trees balanced.
%
% No red node has a red child, and every path down from a node passes equally many black nodes. An
% insertion may leave two reds in a row, for the black node above them to mend. A removal says in
% its last argument whether the paths have lost a black node, for the node above to mend.

:- module(rbtrees_balance, [insert/6, remove/5, remove_min/5, remove_max/5, blacken/2]).

%! insert(+Node0, +Key, ?Value, +Nil, +IfPresent, -Node) is semidet.
%  Node maps Key to Value. If Node0 has Key already, IfPresent must be `replace`.
insert(black(Left, K, V, Right), Key, Value, Nil, IfPresent, Node) :-
    (   Left == ''
    ->  Node = red(Nil, Key, Value, Nil)
    ;   compare(Order, Key, K),
        (   Order == (<)
        ->  insert(Left, Key, Value, Nil, IfPresent, Left1),
            mend_left_reds(Left1, K, V, Right, Node)
        ;   Order == (>)
        ->  insert(Right, Key, Value, Nil, IfPresent, Right1),
            mend_right_reds(Right1, K, V, Left, Node)
        ;   IfPresent == replace,
            Node = black(Left, K, Value, Right)
        )
    ).
insert(red(Left, K, V, Right), Key, Value, Nil, IfPresent, Node) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  Node = red(Left1, K, V, Right),
        insert(Left, Key, Value, Nil, IfPresent, Left1)
    ;   Order == (>)
    ->  Node = red(Left, K, V, Right1),
        insert(Right, Key, Value, Nil, IfPresent, Right1)
    ;   IfPresent == replace,
        Node = red(Left, K, Value, Right)
    ).

% Node is black(Left, K, V, Right), recoloured or rotated if Left starts with two reds.
mend_left_reds(Left, K, V, Right, Node) :-
    (   Left = red(A, LK, LV, B),
        ( A = red(_, _, _, _) -> true ; B = red(_, _, _, _) )
    ->  (   Right = red(C, RK, RV, D)
        ->  Node = red(black(A, LK, LV, B), K, V, black(C, RK, RV, D))
        ;   B = red(C, MK, MV, D)
        ->  Node = black(red(A, LK, LV, C), MK, MV, red(D, K, V, Right))
        ;   Node = black(A, LK, LV, red(B, K, V, Right))
        )
    ;   Node = black(Left, K, V, Right)
    ).

mend_right_reds(Right, K, V, Left, Node) :-
    (   Right = red(C, RK, RV, D),
        ( D = red(_, _, _, _) -> true ; C = red(_, _, _, _) )
    ->  (   Left = red(A, LK, LV, B)
        ->  Node = red(black(A, LK, LV, B), K, V, black(C, RK, RV, D))
        ;   C = red(A, MK, MV, B)
        ->  Node = black(red(Left, K, V, A), MK, MV, red(B, RK, RV, D))
        ;   Node = black(red(Left, K, V, C), RK, RV, D)
        )
    ;   Node = black(Left, K, V, Right)
    ).

%! blacken(+Node0, -Node) is det.
%  Node is Node0 coloured black, as a root must be.
blacken(Node0, Node) :-
    (   Node0 = red(Left, K, V, Right)
    ->  Node = black(Left, K, V, Right)
    ;   Node = Node0
    ).

%! remove(+Node0, +Key, -Value, -Node, -Short) is semidet.
%  Node is Node0 without its entry from Key to Value.
remove(black(Left, K, V, Right), Key, Value, Node, Short) :-
    Left \== '',
    remove(black, Left, K, V, Right, Key, Value, Node, Short).
remove(red(Left, K, V, Right), Key, Value, Node, Short) :-
    remove(red, Left, K, V, Right, Key, Value, Node, Short).

remove(Colour, Left, K, V, Right, Key, Value, Node, Short) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  remove(Left, Key, Value, Left1, LeftShort),
        join_left(LeftShort, Colour, Left1, K, V, Right, Node, Short)
    ;   Order == (>)
    ->  remove(Right, Key, Value, Right1, RightShort),
        join_right(RightShort, Colour, Left, K, V, Right1, Node, Short)
    ;   Value = V,
        (   is_nil(Right)
        ->  promote(Colour, Left, Node, Short)
        ;   remove_min(Right, NextKey, NextValue, Right1, RightShort),
            join_right(RightShort, Colour, Left, NextKey, NextValue, Right1, Node, Short)
        )
    ).

%! remove_min(+Node0, -Key, -Value, -Node, -Short) is semidet.
%  Node is Node0 without the entry of its smallest key.
remove_min(Node0, Key, Value, Node, Short) :-
    node(Node0, Colour, Left, K, V, Right),
    Left \== '',
    (   is_nil(Left)
    ->  Key = K,
        Value = V,
        promote(Colour, Right, Node, Short)
    ;   remove_min(Left, Key, Value, Left1, LeftShort),
        join_left(LeftShort, Colour, Left1, K, V, Right, Node, Short)
    ).

%! remove_max(+Node0, -Key, -Value, -Node, -Short) is semidet.
%  Node is Node0 without the entry of its largest key.
remove_max(Node0, Key, Value, Node, Short) :-
    node(Node0, Colour, Left, K, V, Right),
    Left \== '',
    (   is_nil(Right)
    ->  Key = K,
        Value = V,
        promote(Colour, Left, Node, Short)
    ;   remove_max(Right, Key, Value, Right1, RightShort),
        join_right(RightShort, Colour, Left, K, V, Right1, Node, Short)
    ).

node(black(Left, K, V, Right), black, Left, K, V, Right).
node(red(Left, K, V, Right), red, Left, K, V, Right).

coloured(black, Left, K, V, Right, black(Left, K, V, Right)).
coloured(red, Left, K, V, Right, red(Left, K, V, Right)).

is_nil(black('', _, _, _)).

% The only child of a removed node takes its place.
promote(red, Child, Child, no).
promote(black, Child, Node, Short) :-
    (   Child = red(Left, K, V, Right)
    ->  Node = black(Left, K, V, Right),
        Short = no
    ;   Node = Child,
        Short = yes
    ).

% Builds a node whose left side may be one black node short. A red node from the right side makes up
% for it if there is one. Otherwise the right side is made short too.
join_left(no, Colour, Left, K, V, Right, Node, no) :-
    coloured(Colour, Left, K, V, Right, Node).
join_left(yes, Colour, Left, K, V, Right, Node, Short) :-
    node(Right, RightColour, Near, RK, RV, Far),
    (   RightColour == red
    ->  Node = black(Lowered, RK, RV, Far),
        join_left(yes, red, Left, K, V, Near, Lowered, Short)
    ;   Far = red(A, FK, FV, B)
    ->  coloured(Colour, black(Left, K, V, Near), RK, RV, black(A, FK, FV, B), Node),
        Short = no
    ;   Near = red(A, NK, NV, B)
    ->  coloured(Colour, black(Left, K, V, A), NK, NV, black(B, RK, RV, Far), Node),
        Short = no
    ;   Node = black(Left, K, V, red(Near, RK, RV, Far)),
        was_black(Colour, Short)
    ).

join_right(no, Colour, Left, K, V, Right, Node, no) :-
    coloured(Colour, Left, K, V, Right, Node).
join_right(yes, Colour, Left, K, V, Right, Node, Short) :-
    node(Left, LeftColour, Far, LK, LV, Near),
    (   LeftColour == red
    ->  Node = black(Far, LK, LV, Lowered),
        join_right(yes, red, Near, K, V, Right, Lowered, Short)
    ;   Far = red(A, FK, FV, B)
    ->  coloured(Colour, black(A, FK, FV, B), LK, LV, black(Near, K, V, Right), Node),
        Short = no
    ;   Near = red(A, NK, NV, B)
    ->  coloured(Colour, black(Far, LK, LV, A), NK, NV, black(B, K, V, Right), Node),
        Short = no
    ;   Node = black(red(Far, LK, LV, Near), K, V, Right),
        was_black(Colour, Short)
    ).

was_black(black, yes).
was_black(red, no).
