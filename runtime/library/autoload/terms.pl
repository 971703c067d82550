% Compares, measures and rewrites terms.

:- module(terms,
          [ mapargs/3, mapsubterms/3, mapsubterms_var/3, foldsubterms/4, foldsubterms/5,
            same_functor/2, same_functor/3, same_functor/4, subsumes/2, subsumes_chk/2, variant/2,
            nonground/2, term_subsumer/3, term_factorized/3, term_hash/4, copy_term/4,
            copy_term_nat/4, functor/4, is_most_general_term/1, blob/2
          ]).

:- meta_predicate
    mapargs(2, ?, ?),
    mapsubterms(2, ?, ?),
    mapsubterms_var(2, ?, ?),
    foldsubterms(3, +, +, -),
    foldsubterms(4, +, ?, +, -).

%! mapargs(:Goal, ?Term1, ?Term2) is nondet.
%  The terms have one functor, and Goal holds between their arguments.
mapargs(Goal, Term1, Term2) :-
    same_functor(Term1, Term2, _, Arity),
    map_arguments(0, Arity, Goal, Term1, Term2).

map_arguments(Done, Arity, Goal, Term1, Term2) :-
    (   Done =:= Arity
    ->  true
    ;   Index is Done + 1,
        arg(Index, Term1, Argument1),
        arg(Index, Term2, Argument2),
        call(Goal, Argument1, Argument2),
        map_arguments(Index, Arity, Goal, Term1, Term2)
    ).

%! mapsubterms(:Goal, +Term1, -Term2) is det.
%  Term2 is Term1 with each outermost bound subterm that Goal maps replaced by the result. In the
%  dialect `swi` the tails of a list do not count as subterms.
mapsubterms(Goal, Term1, Term2) :-
    (   current_prolog_flag(dialect, swi)
    ->  rewrite(Term1, map_bound(Goal), Term2, none, _)
    ;   map_with_tails(Goal, Term1, Term2)
    ).

map_with_tails(Goal, Term1, Term2) :-
    (   nonvar(Term1),
        call(Goal, Term1, Mapped)
    ->  Term2 = Mapped
    ;   compound(Term1)
    ->  mapargs(map_with_tails(Goal), Term1, Term2)
    ;   Term2 = Term1
    ).

%! mapsubterms_var(:Goal, +Term1, -Term2) is det.
%  As mapsubterms/3, but Goal is tried on variables too, and never on the tails of a list.
mapsubterms_var(Goal, Term1, Term2) :-
    rewrite(Term1, map(Goal), Term2, none, _).

%! foldsubterms(:Goal, +Term, +State0, -State) is det.
%  Threads a state through call(Goal, Sub, Before, After) for each outermost subterm, variables
%  included, for which that succeeds. The tails of a list do not count as subterms.
foldsubterms(Goal, Term, State0, State) :-
    rewrite(Term, fold(Goal), _, State0, State).

%! foldsubterms(:Goal, +Term1, ?Term2, +State0, -State) is det.
%  As foldsubterms/4, where call(Goal, Sub1, Sub2, Before, After) also gives the subterm of Term2.
foldsubterms(Goal, Term1, Term2, State0, State) :-
    rewrite(Term1, map_fold(Goal), Term2, State0, State).

step(map_bound(Goal), Term1, Term2, State, State) :-
    nonvar(Term1),
    call(Goal, Term1, Term2).
step(map(Goal), Term1, Term2, State, State) :-
    call(Goal, Term1, Term2).
step(fold(Goal), Term, _, State0, State) :-
    call(Goal, Term, State0, State).
step(map_fold(Goal), Term1, Term2, State0, State) :-
    call(Goal, Term1, Term2, State0, State).

rewrite(Term1, Step, Term2, State0, State) :-
    (   step(Step, Term1, Term2, State0, State)
    ->  true
    ;   \+ compound(Term1)
    ->  Term2 = Term1,
        State = State0
    ;   Term1 = [_|_]
    ->  rewrite_elements(Term1, Step, Term2, State0, State)
    ;   same_functor(Term1, Term2, _, Arity),
        rewrite_arguments(0, Arity, Term1, Step, Term2, State0, State)
    ).

rewrite_elements([X|Xs], Step, [Y|Ys], State0, State) :-
    rewrite(X, Step, Y, State0, State1),
    (   Xs == []
    ->  Ys = [],
        State = State1
    ;   nonvar(Xs),
        Xs = [_|_]
    ->  rewrite_elements(Xs, Step, Ys, State1, State)
    ;   rewrite(Xs, Step, Ys, State1, State)
    ).

rewrite_arguments(Done, Arity, Term1, Step, Term2, State0, State) :-
    (   Done =:= Arity
    ->  State = State0
    ;   Index is Done + 1,
        arg(Index, Term1, Argument1),
        arg(Index, Term2, Argument2),
        rewrite(Argument1, Step, Argument2, State0, State1),
        rewrite_arguments(Index, Arity, Term1, Step, Term2, State1, State)
    ).

%! same_functor(?Term1, ?Term2) is semidet.
%  The terms have the same name and arity. One must be bound.
same_functor(Term1, Term2) :-
    same_functor(Term1, Term2, _, _).

%! same_functor(?Term1, ?Term2, -Arity) is semidet.
%  As same_functor/2, and that arity is Arity.
same_functor(Term1, Term2, Arity) :-
    same_functor(Term1, Term2, _, Arity).

%! same_functor(?Term1, ?Term2, ?Name, ?Arity) is semidet.
%  Both terms have Name and Arity. If these are bound, neither term need be.
same_functor(Term1, Term2, Name, Arity) :-
    (   nonvar(Term1)
    ->  like(Term1, Term2, Name, Arity)
    ;   nonvar(Term2)
    ->  like(Term2, Term1, Name, Arity)
    ;   functor(Term1, Name, Arity),
        functor(Term2, Name, Arity)
    ).

% A compound may have no arguments, and functor/3 would make an atom of it.
like(Term, Other, Name, Arity) :-
    (   compound(Term)
    ->  compound_name_arity(Term, Name, Arity),
        \+ atomic(Other),
        compound_name_arity(Other, Name, Arity)
    ;   Other = Term,
        Name = Term,
        Arity = 0
    ).

%! subsumes(?General, @Specific) is semidet.
%  As subsumes_term/2, and then unifies the terms.
subsumes(General, Specific) :-
    subsumes_term(General, Specific),
    General = Specific.

%! subsumes_chk(@General, @Specific) is semidet.
%  The same as subsumes_term/2.
subsumes_chk(General, Specific) :-
    subsumes_term(General, Specific).

%! variant(@Term1, @Term2) is semidet.
%  The same as =@=.
variant(Term1, Term2) :-
    Term1 =@= Term2.

%! nonground(@Term, -Variable) is semidet.
%  Variable is the first variable of Term.
nonground(Term, Variable) :-
    term_variables(Term, [Variable|_]).

%! term_subsumer(@Term1, @Term2, -General) is det.
%  General is the most specific term that subsumes both, which may be cyclic.
term_subsumer(Term1, Term2, General) :-
    (   acyclic_term(Term1-Term2)
    ->  Shape = tree
    ;   Shape = cyclic
    ),
    rb_new(None),
    generalise(Shape, Term1, Term2, Found, None, _),
    General = Found.

% Known maps each pair of differing terms to its variable. In cyclic terms it also maps each pair of
% compounds to its result, so that the walk ends.
generalise(Shape, Term1, Term2, General, Known0, Known) :-
    (   Term1 == Term2
    ->  General = Term1,
        Known = Known0
    ;   compound(Term1),
        compound(Term2),
        same_functor(Term1, Term2),
        (   Shape == tree
        ->  Known1 = Known0
        ;   rb_insert_new(Known0, Term1-Term2, General, Known1)
        )
    ->  Term1 =.. [Name|Arguments1],
        Term2 =.. [Name|Arguments2],
        foldl(generalise(Shape), Arguments1, Arguments2, Arguments, Known1, Known),
        General =.. [Name|Arguments]
    ;   rb_lookup(Term1-Term2, General, Known0)
    ->  Known = Known0
    ;   rb_insert(Known0, Term1-Term2, General, Known)
    ).

%! term_factorized(@Term, -Skeleton, -Substitution) is det.
%  Skeleton is Term with a variable for each compound that occurs more than once. Substitution has
%  Variable=Value for each, with Value in the same form. Both are acyclic even if Term is not.
term_factorized(Term, Skeleton, Substitution) :-
    rb_new(None),
    factorise(Term, Found, None, Seen),
    rb_visit(Seen, Compounds),
    repeated(Compounds, Equations),
    Skeleton = Found,
    Substitution = Equations.

% Seen maps a compound to seen(Variable, Value, Again), where a second occurrence binds Again.
factorise(Term, Variable, Seen0, Seen) :-
    (   \+ compound(Term)
    ->  Variable = Term,
        Seen = Seen0
    ;   rb_insert_new(Seen0, Term, seen(Variable, Value, _), Seen1)
    ->  compound_name_arguments(Term, Name, Arguments),
        foldl(factorise, Arguments, Variables, Seen1, Seen),
        compound_name_arguments(Value, Name, Variables)
    ;   rb_lookup(Term, seen(Variable, _, again), Seen0),
        Seen = Seen0
    ).

repeated([], []).
repeated([_-seen(Variable, Value, Again)|Compounds], Equations) :-
    (   Again == again
    ->  Equations = [Variable=Value|Others]
    ;   Variable = Value,
        Equations = Others
    ),
    repeated(Compounds, Others).

%! term_hash(@Term, +Depth, +Range, -Hash) is det.
%  Hash is below Range and depends on the top Depth levels of Term. It stays unbound if they have a
%  variable.
term_hash(Term, Depth, Range, Hash) :-
    must_be(nonneg, Depth),
    must_be(positive_integer, Range),
    top_levels(Depth, Term, Top),
    term_hash(Top, Whole),
    (   var(Whole)
    ->  true
    ;   Hash is Whole mod Range
    ).

top_levels(Depth, Term, Top) :-
    (   Depth =:= 0
    ->  Top = []
    ;   compound(Term)
    ->  Lower is Depth - 1,
        mapargs(top_levels(Lower), Term, Top)
    ;   Top = Term
    ).

%! copy_term(@Variables, @Term, -NewVariables, -Copy) is det.
%! copy_term_nat(@Variables, @Term, -NewVariables, -Copy) is det.
%  Copies Term with new variables for those in Variables. It shares the others with the copy.
copy_term(Variables, Term, NewVariables, Copy) :-
    other_variables(Variables, Term, Shared),
    % The shared variables lose their attributes for the while, so that those are not doubled.
    findall(t(Shared, Variables, Term), maplist(del_attrs, Shared), [t(Shared, Renamed, Copied)]),
    NewVariables-Copy = Renamed-Copied.

copy_term_nat(Variables, Term, NewVariables, Copy) :-
    other_variables(Variables, Term, Shared),
    copy_term_nat(t(Shared, Variables, Term), t(Shared, NewVariables, Copy)).

other_variables(Variables, Term, Others) :-
    term_variables(Variables, Own),
    term_variables(Own-Term, All),
    append(Own, Others, All).

%! functor(?Term, ?Name, ?Arity, ?Type) is semidet.
%  As functor/3. Type is `compound`, `atom` or `atomic`, which tells foo() from foo.
functor(Term, Name, Arity, Type) :-
    (   compound(Term)
    ->  compound_name_arity(Term, Name, Arity),
        ( Type = compound -> true ; Type == callable )
    ;   nonvar(Term)
    ->  Name-Arity = Term-0,
        (   atom(Term)
        ->  memberchk(Type, [atom, atomic, callable])
        ;   Type = atomic
        )
    ;   (   Type == compound
        ->  compound_name_arity(Term, Name, Arity)
        ;   functor(Term, Name, Arity)
        ),
        functor(Term, Name, Arity, Type)
    ).

%! is_most_general_term(@Term) is semidet.
%  Term is an atom, or its arguments or elements are distinct variables without attributes.
is_most_general_term(Term) :-
    (   is_list(Term)
    ->  Parts = Term
    ;   callable(Term),
        Term =.. [_|Parts]
    ),
    term_variables(Parts, Variables),
    Variables == Parts,
    term_attvars(Parts, []).

%! blob(@Term, ?Type) is semidet.
%  Term is an atom, of Type `text`; or `[]`, a `reserved_symbol`; or a `stream`.
blob(Term, Type) :-
    (   Term == []
    ->  Type = reserved_symbol
    ;   atom(Term)
    ->  Type = text
    ;   is_stream(Term),
        Type = stream
    ).
