% Gives a clause the shape in which SWI-Prolog lists it, which is that of its compiled code.
%
%     p(X, G) :- X = f(_), (a, user:b), G.     becomes     p(f(_), G) :- a, b, call(G).

:- module(listing_tidy, [tidy_clause/3, unified_in_head/2, unifies_argument/1]).

%! tidy_clause(+Clause, +Module, -Tidy) is det.
%  Tidy is Clause, a clause of Module, with flat conjunctions and no needless prefix.
tidy_clause(Clause, Module, Tidy) :-
    (   Clause =.. [Neck, Head, Body],
        memberchk(Neck, [:-, =>])
    ->  tidy_body(Body, Module, Goals),
        Tidy =.. [Neck, Head, Goals]
    ;   Tidy = Clause
    ).

% A clause that user has given to another module gets one prefix for all of its body.
tidy_body(Body, Module, Tidy) :-
    goals(Body, Module, Module, Goals, []),
    (   Goals = [Home:_|_],
        Home == user
    ->  body(Body, Module, user, Inner),
        Tidy = user:Inner
    ;   conjunction(Goals, Tidy)
    ).

% Body is called in Module, and is written as a part of a clause of Home.
body(Body, Module, Home, Tidy) :-
    goals(Body, Module, Home, Goals, []),
    conjunction(Goals, Tidy).

goals(Goal, Module, Home) -->
    (   { var(Goal) }
    ->  goals(call(Goal), Module, Home)
    ;   { Goal = (First, Rest) }
    ->  goals(First, Module, Home),
        goals(Rest, Module, Home)
    ;   { Goal = Named:Inner, atom(Named), nonvar(Inner) }
    ->  goals(Inner, Named, Home)
    ;   { Goal =.. [Name|Parts],
          length(Parts, Arity),
          memberchk(Name/Arity, [(;)/2, (->)/2, (*->)/2, (\+)/1])
        }
    ->  { parts(Parts, Module, Home, Tidied),
          Construct =.. [Name|Tidied]
        },
        [Construct]
    ;   { Goal =.. [Name, Left, Right],
          memberchk(Name, [=, ==]),
          atomic(Left),
          var(Right)
        }
    ->  { Turned =.. [Name, Right, Left] },
        [Turned]
    ;   { Module == Home ; Goal == ! }
    ->  [Goal]
    ;   [Module:Goal]
    ).

parts([], _, _, []).
parts([Part|Parts], Module, Home, [Tidy|Tidied]) :-
    body(Part, Module, Home, Tidy),
    parts(Parts, Module, Home, Tidied).

conjunction([Goal|Goals], Body) :-
    (   Goals == []
    ->  Body = Goal
    ;   Body = (Goal, Rest),
        conjunction(Goals, Rest)
    ).

%! unified_in_head(+Clause, -Shorter) is semidet.
%  Binds each argument that is only unified with a term at the start of the body, if there is one.
unified_in_head((Head :- Body), (Head :- Rest)) :-
    into_head(Body, Head, Rest),
    Rest \== Body.

into_head(Body, Head, Rest) :-
    (   ( Body = (Left = Right, Others) -> true ; Body = (Left = Right), Others = true ),
        ( var(Left) -> Variable-Term = Left-Right ; Variable-Term = Right-Left ),
        var(Variable),
        nonvar(Term),
        Head =.. [_|Arguments],
        member(Argument, Arguments),
        Argument == Variable,
        occurrences_of_var(Variable, Head-Body, 2)
    ->  Variable = Term,
        into_head(Others, Head, Rest)
    ;   Rest = Body
    ).

%! unifies_argument(@Clause) is semidet.
%  A goal of the body unifies an argument with a term. SWI-Prolog may then lose the variables' names.
unifies_argument((Head :- Body)) :-
    goals(Body, user, user, Goals, []),
    Head =.. [_|Arguments],
    member(Variable = Term, Goals),
    nonvar(Term),
    member(Argument, Arguments),
    Argument == Variable,
    !.
