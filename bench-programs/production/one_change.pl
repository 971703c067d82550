% What one change costs among 1,000 frames and among 100,000.
%
%   aipl bench-programs/production/one_change.pl -g main
%
% A change is a ps_modify/2 and the ps_run/1 after it, which fires one rule with a join and
% a negation. The figure is the mean over 100 changes, spread through working memory.

:- use_module(library(production)).

restock @
    frame(Item, item, [code=Code, held=0]),
    frame(_, supplier, [code=Code, batch=Batch]),
    \+ frame(_, embargo, [code=Code])
==> modify(Item, [held=Batch]).

main :-
    format('matcher~t~10|~t1,000~10+~t100,000~10+~tratio~8+~n'),
    forall(member(Matcher, [rete, treat, balanced]),
           (   cycles_per_change(Matcher, 1000, Few),
               cycles_per_change(Matcher, 100000, Many),
               Ratio is Many / Few,
               format('~w~t~10|~t~D~10+~t~D~10+~t~2f~8+~n', [Matcher, Few, Many, Ratio])
           )).

cycles_per_change(Matcher, Frames, Cycles) :-
    ps_reset,
    Items is Frames // 2,
    forall(between(1, Items, Code),
           (   ps_make(item(Code), item, [code=Code, held=1]),
               ps_make(_, supplier, [code=Code, batch=10])
           )),
    ps_run([match(Matcher), fired(0)]),
    statistics(cycles, Before),
    forall(between(1, 100, Step),
           (   Code is Step * Items // 100,
               ps_modify(item(Code), [held=0]),
               ps_run([match(Matcher), fired(1)])
           )),
    statistics(cycles, After),
    Cycles is (After - Before) // 100.
