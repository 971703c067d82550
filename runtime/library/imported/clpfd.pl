% Constraints over integers, with the interface of SWI-Prolog's library. See docs/clpfd.md.
%
% The solver is in runtime/src/constraints/, behind the builtins whose names start with $fd_.
% A set, as the fdset predicates take it, is a domain in normal form. The empty one is 1..0.

:- module(clpfd,
          [ op(760, yfx, #<==>), op(750, xfy, #==>), op(750, yfx, #<==), op(740, yfx, #\/),
            op(730, yfx, #\), op(720, yfx, #/\), op(710, fy, #\),
            op(700, xfx, #>), op(700, xfx, #<), op(700, xfx, #>=), op(700, xfx, #=<),
            op(700, xfx, #=), op(700, xfx, #\=), op(700, xfx, in), op(700, xfx, ins),
            op(700, xfx, in_set), op(450, xfx, ..), op(150, fx, #),
            (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2, (in)/2, (ins)/2,
            (#\)/1, (#/\)/2, (#\/)/2, (#\)/2, (#==>)/2, (#<==)/2, (#<==>)/2,
            label/1, labeling/2, indomain/1,
            sum/3, scalar_product/4, all_different/1, all_distinct/1, element/3,
            global_cardinality/2, global_cardinality/3, tuples_in/2, circuit/1,
            cumulative/1, cumulative/2, serialized/2, disjoint2/1, automaton/3, automaton/8,
            lex_chain/1, chain/2, zcompare/3, transpose/2,
            fd_var/1, fd_inf/2, fd_sup/2, fd_size/2, fd_dom/2, fd_degree/2, fd_set/2, (in_set)/2,
            is_fdset/1, empty_fdset/1, empty_interval/2, fdset_parts/4, fdset_interval/3,
            fdset_singleton/2, fdset_min/2, fdset_max/2, fdset_size/2, list_to_fdset/2,
            fdset_to_list/2, range_to_fdset/2, fdset_to_range/2, fdset_add_element/3,
            fdset_del_element/3, fdset_disjoint/2, fdset_intersect/2, fdset_intersection/3,
            fdset_member/2, fdset_eq/2, fdset_subset/2, fdset_subtract/3, fdset_union/2,
            fdset_union/3, fdset_complement/2
          ]).

:- use_module(library(clpfd/automata)).
:- use_module(library(clpfd/decompositions)).
:- use_module(library(clpfd/search)).

:- multifile run_propagator/2.

%! #=(?Left, ?Right) is semidet.
%  Two integer expressions are equal.
Left #= Right :- '$fd_equal'(Left, Right).

%! #\=(?Left, ?Right) is semidet.
%  Two integer expressions differ.
Left #\= Right :- '$fd_unequal'(Left, Right).

%! #<(?Left, ?Right) is semidet.
%  Left is less than Right.
Left #< Right :- '$fd_less'(Left, Right).

%! #>(?Left, ?Right) is semidet.
%  Left is greater than Right.
Left #> Right :- '$fd_greater'(Left, Right).

%! #=<(?Left, ?Right) is semidet.
%  Left is at most Right.
Left #=< Right :- '$fd_at_most'(Left, Right).

%! #>=(?Left, ?Right) is semidet.
%  Left is at least Right.
Left #>= Right :- '$fd_at_least'(Left, Right).

%! in(?Variable, +Domain) is semidet.
%  Variable is in Domain: an integer, `Low..High` with `inf` and `sup` for no bound, or `A \/ B`.
Variable in Domain :- '$fd_in'([Variable], Domain).

%! ins(+Variables, +Domain) is semidet.
%  Each of Variables is in Domain.
Variables ins Domain :- '$fd_in'(Variables, Domain).

%! #\(?P) is semidet.
%  P does not hold. It is a comparison, `in/2`, `tuples_in/2`, a connective, or 0 or 1.
#\ P :- '$fd_formula'(#\ P).

%! #/\(?P, ?Q) is semidet.
%  Both P and Q hold.
P #/\ Q :- '$fd_formula'(P #/\ Q).

%! #\/(?P, ?Q) is semidet.
%  P or Q holds.
P #\/ Q :- '$fd_formula'(P #\/ Q).

%! #\(?P, ?Q) is semidet.
%  Just one of P and Q holds.
P #\ Q :- '$fd_formula'(P #\ Q).

%! #==>(?P, ?Q) is semidet.
%  P implies Q.
P #==> Q :- '$fd_formula'(P #==> Q).

%! #<==(?P, ?Q) is semidet.
%  Q implies P.
P #<== Q :- '$fd_formula'(P #<== Q).

%! #<==>(?P, ?Q) is semidet.
%  P holds just if Q does.
P #<==> Q :- '$fd_formula'(P #<==> Q).

%! label(+Variables) is nondet.
%  Gives Variables each combination of values that the constraints allow, in ascending order.
label(Variables) :- '$fd_label'(Variables, leftmost, up, step, []).

%! labeling(+Options, +Variables) is nondet.
%  As `label/1`, with the options `leftmost`, `ff`, `ffc`, `min` or `max`; `up` or `down`; `step`,
%  `enum` or `bisect`; and any of `min(Expression)` and `max(Expression)`.
labeling(Options, Variables) :- search(Options, Variables).

%! indomain(?Variable) is nondet.
%  Gives Variable each value of its domain, in ascending order.
indomain(Variable) :- label([Variable]).

%! sum(+Variables, +Comparison, ?Expression) is semidet.
%  The sum of Variables compares so with Expression.
sum(Variables, Comparison, Total) :- '$fd_sum'(Variables, Comparison, Total).

%! scalar_product(+Integers, +Variables, +Comparison, ?Expression) is semidet.
%  The sum of the products of Integers and Variables compares so with Expression.
scalar_product(Integers, Variables, Comparison, Total) :-
    '$fd_scalar_product'(Integers, Variables, Comparison, Total).

%! all_different(+Variables) is semidet.
%  No two of Variables are equal. It propagates only when one is fixed.
all_different(Variables) :- '$fd_different'(Variables).

%! all_distinct(+Variables) is semidet.
%  No two of Variables are equal. It leaves only the values that some solution of it has.
all_distinct(Variables) :- '$fd_distinct'(Variables).

%! element(?Index, +Variables, ?Value) is semidet.
%  Value is the item of Variables at Index, counting from 1.
element(Index, Variables, Value) :-
    '$fd_element'(Index, Variables, Value),
    (   integer(Index)
    ->  nth1(Index, Variables, Value)
    ;   true
    ).

%! global_cardinality(+Variables, +Pairs) is semidet.
%  Each of Variables is a key of Pairs, and each `Key-Count` says how many are that key.
global_cardinality(Variables, Pairs) :- cardinalities(Variables, Pairs, []).

%! global_cardinality(+Variables, +Pairs, +Options) is semidet.
%  The same, with `consistency(value)` to propagate less, or `cost(Cost, Matrix)`.
global_cardinality(Variables, Pairs, Options) :- cardinalities(Variables, Pairs, Options).

%! tuples_in(+Tuples, +Rows) is semidet.
%  Each list of variables in Tuples is one of the lists of integers in Rows.
tuples_in(Tuples, Rows) :- '$fd_tuples'(Tuples, Rows).

%! circuit(+Successors) is semidet.
%  Going from each node K to the Kth of Successors passes through all nodes and comes back.
circuit(Successors) :- '$fd_circuit'(Successors).

%! cumulative(+Tasks) is semidet.
%  As `cumulative/2`, with a limit of 1.
cumulative(Tasks) :- share_resource(Tasks, []).

%! cumulative(+Tasks, +Options) is semidet.
%  At no time do the `task(Start, Duration, End, Use, Name)` use more than the option `limit(L)`.
cumulative(Tasks, Options) :- share_resource(Tasks, Options).

%! serialized(+Starts, +Durations) is semidet.
%  No two of the tasks overlap. The durations are integers.
serialized(Starts, Durations) :- separate_tasks(Starts, Durations).

%! disjoint2(+Rectangles) is semidet.
%  No two of the `Name(X, Width, Y, Height)` overlap.
disjoint2(Rectangles) :- separate_rectangles(Rectangles).

%! automaton(+Variables, +Nodes, +Arcs) is semidet.
%  The `arc(From, Integer, To)` lead along Variables from a `source(Node)` to a `sink(Node)`.
automaton(Variables, Nodes, Arcs) :- accepts(Variables, _, Variables, Nodes, Arcs, [], [], _).

%! automaton(+Sequence, ?Template, +Signature, +Nodes, +Arcs, +Counters, +Initials, ?Finals) is semidet.
%  The same for Signature, where an `arc(From, Integer, To, Expressions)` also updates Counters.
automaton(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals) :-
    accepts(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals).

%! lex_chain(+Lists) is semidet.
%  No list of variables comes after the next in lexicographic order.
lex_chain(Lists) :- order_lists(Lists).

%! chain(+Variables, +Comparison) is semidet.
%  Each of Variables compares so with the next.
chain(Variables, Comparison) :- order_items(Variables, Comparison).

%! zcompare(?Order, ?A, ?B) is semidet.
%  As `compare/3`, for integers that need not be known yet.
zcompare(Order, A, B) :-
    (   integer(A),
        integer(B)
    ->  compare(Actual, A, B),
        Order = Actual
    ;   [A, B] ins inf..sup,
        (   var(Order)
        ->  freeze(Order, ordered(Order, A, B)),
            '$fd_propagator'(clpfd:find_order(Order, A, B), Order, zcompare(Order, A, B), It),
            init_propagator(A, It),
            init_propagator(B, It),
            trigger_once(It)
        ;   ordered(Order, A, B)
        )
    ).

ordered(<, A, B) :- A #< B.
ordered(=, A, B) :- A #= B.
ordered(>, A, B) :- A #> B.

find_order(Order, A, B) :-
    (   A == B
    ->  Order = (=)
    ;   is_below(A, B)
    ->  Order = (<)
    ;   is_below(B, A)
    ->  Order = (>)
    ;   true
    ).

is_below(A, B) :-
    fd_sup(A, High), integer(High),
    fd_inf(B, Low), integer(Low),
    High < Low.

%! transpose(+Rows, ?Columns) is semidet.
%  Columns are the columns of Rows, which are lists of one length.
transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    (   Rows = [First|_]
    ->  foldl(column, First, Columns, Rows, Rests),
        maplist(==([]), Rests)
    ;   Columns = []
    ).

column(_, Column, Rows, Rests) :- maplist(first_and_rest, Rows, Column, Rests).

first_and_rest([First|Rest], First, Rest).

%! fd_var(@Term) is semidet.
%  Term is a variable with a domain.
fd_var(Term) :- '$fd_var'(Term).

%! fd_inf(?Variable, -Least) is det.
%  Least is the least value of Variable, or `inf`.
fd_inf(Variable, Least) :- '$fd_inf'(Variable, Least).

%! fd_sup(?Variable, -Greatest) is det.
%  Greatest is the greatest value of Variable, or `sup`.
fd_sup(Variable, Greatest) :- '$fd_sup'(Variable, Greatest).

%! fd_size(?Variable, -Size) is det.
%  Variable has so many values left, or `sup`.
fd_size(Variable, Size) :- '$fd_size'(Variable, Size).

%! fd_dom(?Variable, -Domain) is det.
%  Domain is that of Variable, as `in/2` takes it.
fd_dom(Variable, Domain) :- '$fd_dom'(Variable, Domain).

%! fd_degree(?Variable, -Degree) is det.
%  Variable has so many constraints left.
fd_degree(Variable, Degree) :- '$fd_degree'(Variable, Degree).

%! fd_set(?Variable, -Set) is det.
%  Set has the values of Variable.
fd_set(Variable, Set) :- '$fd_dom'(Variable, Set).

%! in_set(?Variable, +Set) is semidet.
%  Variable is in Set.
Variable in_set Set :- Variable in Set.

%! is_fdset(@Term) is semidet.
%  Term is a set.
is_fdset(Term) :- catch('$fd_normal'(Term, Set), error(_, _), fail), Set == Term.

%! empty_fdset(?Set) is semidet.
%  Set is empty.
empty_fdset(1..0).

%! empty_interval(+Min, +Max) is semidet.
%  No integer lies from Min to Max.
empty_interval(Min, Max) :-
    (   ( Min == sup ; Max == inf )
    ->  true
    ;   '$fd_normal'(Min..Max, 1..0)
    ).

%! fdset_parts(?Set, ?Min, ?Max, ?Rest) is semidet.
%  The first range of Set is from Min to Max, and the set Rest has the others.
fdset_parts(Set, Min, Max, Rest) :-
    (   var(Set)
    ->  '$fd_normal'(Min..Max \/ Rest, Set)
    ;   true
    ),
    ranges(Set, [First..Last|_], []),
    fdset_subtract(Set, First..Last, Others),
    Min-Max-Rest = First-Last-Others.

ranges(Set, Ranges, Tail) :-
    (   Set = Earlier \/ Last
    ->  ranges(Last, Later, Tail),
        ranges(Earlier, Ranges, Later)
    ;   integer(Set)
    ->  Ranges = [Set..Set|Tail]
    ;   Set == 1..0
    ->  Ranges = Tail
    ;   Ranges = [Set|Tail]
    ).

%! fdset_interval(?Set, ?Min, ?Max) is semidet.
%  Set has the integers from Min to Max, and is not empty.
fdset_interval(Min..Max, Min, Max) :- \+ empty_interval(Min, Max).

%! fdset_singleton(?Set, ?Integer) is semidet.
%  Set has just Integer.
fdset_singleton(Integer..Integer, Integer) :- must_be(integer, Integer).

%! fdset_min(+Set, -Least) is semidet.
%  Least is the least member of Set, or `inf`.
fdset_min(Set, Least) :- Member in Set, fd_inf(Member, Least).

%! fdset_max(+Set, -Greatest) is semidet.
%  Greatest is the greatest member of Set, or `sup`.
fdset_max(Set, Greatest) :- Member in Set, fd_sup(Member, Greatest).

%! fdset_size(+Set, -Size) is det.
%  Set has so many members, or `sup`.
fdset_size(Set, Size) :-
    (   Member in Set
    ->  fd_size(Member, Size)
    ;   Size = 0
    ).

%! list_to_fdset(+Integers, -Set) is det.
%  Set has the items of a list.
list_to_fdset(Integers, Set) :- must_be(list(integer), Integers), fdset_union(Integers, Set).

%! fdset_to_list(+Set, -Integers) is det.
%  Integers are the members of a finite set, in ascending order.
fdset_to_list(Set, Integers) :- findall(Member, fdset_member(Member, Set), Integers).

%! range_to_fdset(+Domain, -Set) is det.
%  Set has the members of a domain.
range_to_fdset(Domain, Set) :- '$fd_normal'(Domain, Set).

%! fdset_to_range(+Set, -Domain) is det.
%  Domain has the members of Set.
fdset_to_range(Set, Domain) :- '$fd_normal'(Set, Domain).

%! fdset_add_element(+Set, +Integer, -Larger) is det.
%  Larger is Set with Integer.
fdset_add_element(Set, Integer, Larger) :- fdset_union(Set, Integer..Integer, Larger).

%! fdset_del_element(+Set, +Integer, -Smaller) is det.
%  Smaller is Set without Integer.
fdset_del_element(Set, Integer, Smaller) :- fdset_subtract(Set, Integer..Integer, Smaller).

%! fdset_disjoint(+A, +B) is semidet.
%  Two sets have no member in common.
fdset_disjoint(A, B) :- fdset_intersection(A, B, 1..0).

%! fdset_intersect(+A, +B) is semidet.
%  Two sets have a member in common.
fdset_intersect(A, B) :- \+ fdset_disjoint(A, B).

%! fdset_intersection(+A, +B, -Common) is det.
%  Common has the members that A and B both have.
fdset_intersection(A, B, Common) :- fdset_complement(B, Outside), fdset_subtract(A, Outside, Common).

%! fdset_member(?Integer, +Set) is nondet.
%  Integer is a member of Set.
fdset_member(Integer, Set) :- Integer in Set, indomain(Integer).

%! fdset_eq(+A, +B) is semidet.
%  Two sets have the same members.
fdset_eq(A, B) :- '$fd_normal'(A, Set), '$fd_normal'(B, Set).

%! fdset_subset(+Part, +Whole) is semidet.
%  Each member of Part is one of Whole.
fdset_subset(Part, Whole) :- fdset_subtract(Part, Whole, 1..0).

%! fdset_subtract(+A, +B, -Difference) is det.
%  Difference has the members of A that B lacks.
fdset_subtract(A, B, Difference) :-
    fdset_complement(A, Outside),
    fdset_complement(Outside \/ B, Difference).

%! fdset_union(+Sets, -Union) is det.
%  Union has the members of all of Sets.
fdset_union(Sets, Union) :-
    must_be(list, Sets),
    foldl(joined, Sets, 1..0, Domain),
    '$fd_normal'(Domain, Union).

joined(Set, Domain, Domain \/ Set).

%! fdset_union(+A, +B, -Union) is det.
%  Union has the members of A and those of B.
fdset_union(A, B, Union) :- '$fd_normal'(A \/ B, Union).

%! fdset_complement(+Set, -Complement) is det.
%  Complement has the integers that Set lacks.
fdset_complement(Set, Complement) :- '$fd_complement'(Set, Complement).

% A program adds a constraint of its own with these four and a clause of run_propagator/2.
make_propagator(Constraint, Propagator) :-
    '$fd_propagator'(clpfd:run_unless_ended(Constraint, End), End, Constraint, Propagator).

init_propagator(Variable, Propagator) :- '$fd_watch'(Variable, Propagator).

trigger_once(Propagator) :- '$fd_trigger'(Propagator).

kill(ended).

run_unless_ended(Constraint, End) :-
    (   var(End)
    ->  run_propagator(Constraint, End)
    ;   true
    ).

attr_unify_hook(Attribute, Other) :- '$fd_unified'(Attribute, Other).

attribute_goals(Variable, Goals, Tail) :-
    '$fd_residue'(Variable, Constraints),
    (   current_prolog_flag(clpfd_monotonic, true)
    ->  maplist(monotonic_goal, Constraints, Shown)
    ;   Shown = Constraints
    ),
    foldl(qualified, Shown, Goals, Tail).

% The names of the comparisons and the connectives are those that start with #.
monotonic_goal(Goal, Shown) :-
    (   functor(Goal, Name, _),
        sub_atom(Name, 0, _, _, #)
    ->  marked(Goal, Shown)
    ;   Shown = Goal
    ).

marked(Term, Marked) :-
    (   var(Term)
    ->  Marked = #(Term)
    ;   ( integer(Term) ; Term = (_ in _) )
    ->  Marked = Term
    ;   mapargs(marked, Term, Marked)
    ).

qualified(Constraint, [clpfd:Constraint|Tail], Tail).
