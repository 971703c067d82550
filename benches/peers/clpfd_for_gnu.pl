% What the benchmarks use of library(clpfd), on GNU Prolog's solver. It takes the place of the import.

:- op(760, yfx, #<==>).
:- op(700, xfx, ins).
:- op(450, xfx, ..).

ins(Variables, ..(Least, Most)) :- fd_domain(Variables, Least, Most).
#<==>(P, Q) :- #<=>(P, Q).
all_different(Variables) :- fd_all_different(Variables).
label(Variables) :- fd_labeling(Variables).
labeling([Selection], Variables) :- fd_labeling(Variables, [variable_method(Selection)]).

sum([First|Items], Comparison, Total) :- sum_term(Items, First, Sum), call(Comparison, Sum, Total).

sum_term([], Sum, Sum).
sum_term([Item|Items], Before, Sum) :- sum_term(Items, Before + Item, Sum).
