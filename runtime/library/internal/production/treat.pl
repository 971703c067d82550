% Miranker's TREAT: each condition keeps the frames that match it, and no join is kept.
%
%   a, b, c   becomes   join(kept a, kept b, kept c)
%
% A change is joined with the other conditions' memories, starting from the changed frame.

:- module(production_treat, [treat_parts/2]).

%! treat_parts(+Conditions, -Parts) is det.
%  A compiled rule's conditions are already one flat join of kept memories.
treat_parts(Conditions, Conditions).
