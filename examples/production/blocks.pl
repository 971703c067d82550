% Stacks blocks by setting subgoals. Under mea the newest goal, in the first condition, leads.
%
%   aipl examples/production/blocks.pl -g main

:- use_module(library(production)).

clear_block @
    frame(_, goal, [put=Block]),
    frame(Top, block, [on=Block])
==> make(goal, [put=Top, on=table]).

clear_target @
    frame(_, goal, [on=Target]),
    frame(Top, block, [on=Target]),
    {Target \== table}
==> make(goal, [put=Top, on=table]).

put_down @
    frame(Goal, goal, [put=Block, on=table]),
    \+ frame(_, block, [on=Block])
==> {format('put ~w on the table~n', [Block])},
    modify(Block, [on=table]),
    remove(Goal).

stack @
    frame(Goal, goal, [put=Block, on=Target]),
    frame(Target, block, []),
    \+ frame(_, block, [on=Block]),
    \+ frame(_, block, [on=Target])
==> {format('put ~w on ~w~n', [Block, Target])},
    modify(Block, [on=Target]),
    remove(Goal).

main :-
    ps_reset,
    forall(member(Block-Below, [a-table, b-a, c-b, d-table, e-d]),
           ps_make(Block, block, [on=Below])),
    ps_make(_, goal, [put=a, on=d]),
    ps_run([strategy(mea)]).
