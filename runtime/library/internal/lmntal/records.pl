% Works out which rules of a program can ever fire, and which of its atoms can be cached.
%
% A cache holds copies of values, so it can only stand for a record: an atom whose arguments are
% always numbers, strings or names that no rule rewrites, like m(3, 40).

:- module(lmntal_records,
          [reachable_items/2, record_functors/2, record/2, written_functor/3, inner_rule/2]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(ordsets)).
:- use_module(library(pairs)).
:- use_module(library(lmntal/guard)).

%! written_functor(+Terms, ?Functor, ?Place) is nondet.
%  Terms, outside their rules, hold an atom of Functor. Place is `nested` for an argument.
written_functor(Terms, Name/Arity, Place) :-
    written_atom(Terms, atom(Name, Arguments, _), Place),
    length(Arguments, Count),
    (   Place == nested -> Arity is Count + 1 ; Arity = Count, Name/Arity \== (=)/2 ).

written_atom(Terms, Atom, root) :-
    (   Process = Terms ; subterm(Terms, membrane(_, Process, _, _)) ),
    member(Atom, Process).
written_atom(Terms, Atom, nested) :-
    subterm(Terms, Parent),
    (   Parent = atom(_, Arguments, _) ; Parent = context(_, Arguments, _, _) ),
    member(Atom, Arguments).

%! inner_rule(+Process, -Rule) is nondet.
%  Rule is in one of the membranes of Process, or in the body of a rule, at any depth.
inner_rule(Process, Rule) :-
    member(Item, Process),
    (   Item = rule(_, _, _, Body, _) -> any_rule(Body, Rule) ; any_rule([Item], Rule) ).

any_rule(Process, Rule) :-
    subterm(Process, Outer),
    Outer = rule(_, _, _, Body, _),
    (   Rule = Outer ; any_rule(Body, Rule) ).

%! reachable_items(+Process, -Reachable) is det.
%  Reachable is Process without the top-level rules that need an atom which nothing makes.
reachable_items(Process, Reachable) :-
    findall(Functor, written_functor(Process, Functor, _), Initial),
    findall(Rule, any_rule(Process, Rule), Rules),
    sort([(+)/1|Initial], Made0),
    saturate(Rules, Made0, Made),
    exclude(starved(Made), Process, Reachable).

saturate(Rules, Made0, Made) :-
    partition(starved(Made0), Rules, Waiting, Ready),
    (   Ready == []
    ->  Made = Made0
    ;   findall(Functor, ( member(Rule, Ready), makes(Rule, Functor) ), New),
        sort(New, Sorted),
        ord_union(Made0, Sorted, Made1),
        saturate(Waiting, Made1, Made)
    ).

makes(rule(_, _, Guard, Body, _), Functor) :-
    (   written_functor(Body, Functor, _) ; written_functor(Guard, Functor, nested) ).

starved(Made, rule(_, Head, _, _, _)) :-
    written_functor(Head, Name/Arity, _),
    \+ number(Name),
    \+ ord_memberchk(Name/Arity, Made).

%! record(+Records, +Term) is semidet.
%  Term is an atom whose functor is among Records.
record(Records, atom(Name, Arguments, _)) :-
    length(Arguments, Arity),
    ord_memberchk(Name/Arity, Records).

%! record_functors(+Process, -Records) is det.
%  Records is the ordered set of the records that only top-level heads match.
record_functors(Process, Records) :-
    findall(Side, side(Process, Side), Sides),
    findall(Name, rewritten_name(Sides, Name), Names),
    sort(Names, Rewritten),
    findall(Functor, candidate(Process, Functor), Candidates),
    findall(Functor, misfit(Process, Sides, Functor), Misfits),
    sort(Candidates, All),
    sort(Misfits, Excluded),
    (   member(Name, Rewritten), \+ atom(Name)
    ->  Records = []
    ;   ord_subtract(All, Excluded, Possible),
        always_given_data(Possible, Sides, Rewritten, Records)
    ).

% The first graph counts as the body of a rule with no head.
side(Process, sides([], [], [], Process)).
side(Process, sides(Head, Guard, Tests, Body)) :-
    any_rule(Process, Rule),
    typed_rule(Rule, rule(_, Head, Guard, Body, _), Steps),
    pairs_values(Steps, Lists),
    append(Lists, Tests).

% A head can match a unary atom of this name wherever it is attached.
rewritten_name(Sides, Name) :-
    member(sides(Head, _, _, _), Sides),
    written_atom(Head, Atom, root),
    (   Atom = atom(Name, [_], _)
    ;   Atom = atom(=, [Left, Right], _), member(atom(Name, [], _), [Left, Right])
    ).

candidate(Process, Name/Arity) :-
    member(rule(_, Head, _, _, _), Process),
    member(atom(Name, Arguments, _), Head),
    atom(Name),
    length(Arguments, Arity).

misfit(_, _, Functor) :-
    (   member(Functor, [(=)/2, (+)/1]) ; arithmetic_rule(Functor, _) ).
misfit(Process, _, Functor) :-
    inner_rule(Process, rule(_, Head, _, _, _)),
    written_functor(Head, Functor, _).
misfit(_, Sides, Functor) :-
    member(sides(Head, Guard, Tests, Body), Sides),
    (   member(Terms, [Head, Guard, Body]), written_functor(Terms, Functor, nested)
    ;   subterm(Head, membrane(_, Inside, _, _)), written_functor(Inside, Functor, root)
    ;   member(atom(Name, Arguments, _), Head),
        \+ maplist(plain_argument(Head, Tests), Arguments),
        length(Arguments, Arity),
        Functor = Name/Arity
    ).

plain_argument(_, _, atom(_, [], _)).
plain_argument(_, Tests, context(Name, [], _, _)) :-
    context_type(Tests, Name, _).
plain_argument(Head, _, link(Name, _)) :-
    findall(Name, subterm(Head, link(Name, _)), [_]).

% Data may be passed from record to record, so dropping one functor can drop others.
always_given_data(Possible, Sides, Rewritten, Records) :-
    findall(Name/Arity,
            ( member(Side, Sides),
              Side = sides(_, _, _, Body),
              written_atom(Body, atom(Name, Arguments, Line), root),
              record(Possible, atom(Name, Arguments, Line)),
              \+ maplist(data(Side, Possible, Rewritten), Arguments),
              length(Arguments, Arity)
            ),
            Found),
    (   Found == []
    ->  Records = Possible
    ;   sort(Found, Dropped),
        ord_subtract(Possible, Dropped, Fewer),
        always_given_data(Fewer, Sides, Rewritten, Records)
    ).

data(sides(Head, _, Tests, _), Records, Rewritten, Term) :-
    (   Term = atom(Name, [], _)
    ->  \+ ord_memberchk(Name, Rewritten)
    ;   ( Term = link(Name, _) ; Term = context(Name, [], _, _) ),
        (   context_type(Tests, Name, Type), memberchk(Type, [int, float, string])
        ;   memberchk(let(Name, apply(_, _)), Tests)
        ;   memberchk(let(Name, constant(Constant)), Tests), \+ ord_memberchk(Constant, Rewritten)
        ;   member(Atom, Head), record(Records, Atom), guard_names([Atom], Names),
            memberchk(Name, Names)
        )
    ->  true
    ).
