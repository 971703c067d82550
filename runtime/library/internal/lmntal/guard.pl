% Reads a rule's guard: which contexts it gives a type, and which tests it makes in what order.
%
% A link that the guard names is short for a typed context, so `n(X) :- X > 0 | ...` is read as
% `n($x) :- $x > 0 | ...`. The tests are
%
%   type(Type, Name)    compare(Relation, Left, Right)    let(Name, Value)    uniq(Names)
%
% over the values name(Name), constant(AtomName) and apply(Function, Values).

:- module(lmntal_guard,
          [ typed_rule/3, guard_names/2, test_inputs/2, context_type/3, arithmetic_rule/2,
            subterm/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(lmntal/printer)).
:- use_module(library(lmntal/problem)).

%! typed_rule(+Rule, -Typed, -Steps) is det.
%  Typed is Rule with contexts for the links that its guard names, each once in the head. Steps
%  pairs each goal of its guard with its tests, in an order that defines names before their use.
typed_rule(rule(Name, Head0, Guard0, Body0, Line), rule(Name, Head, Guard, Body, Line), Steps) :-
    guard_names(Guard0, Names),
    maplist(with_contexts(Names), Head0, Head1),
    maplist(with_contexts(Names), Body0, Body),
    foldl(renamed_repeats(Names), Head1, Head, []-Guard0, Defined-Guard),
    ordered_steps(Guard, Defined, Steps).

%! guard_names(+Terms, -Names) is det.
%  Names is the ordered set of the links and process contexts in Terms.
guard_names(Terms, Names) :-
    findall(Name, ( subterm(Terms, Term), variable(Term, Name) ), All),
    sort(All, Names).

variable(link(Name, _), Name).
variable(context(Name, _, _, _), Name).

%! subterm(+Terms, -Term) is nondet.
%  Term is one of Terms, or lies in its arguments or its membranes. Rules are not entered.
subterm(Terms, Term) :-
    member(Parent, Terms),
    (   Term = Parent
    ;   parts(Parent, Parts, _, _),
        subterm(Parts, Term)
    ).

parts(atom(Name, Old, Line), Old, New, atom(Name, New, Line)).
parts(context(Name, Old, Rest, Line), Old, New, context(Name, New, Rest, Line)).
parts(membrane(Name, Old, Stable, Line), Old, New, membrane(Name, New, Stable, Line)).

with_contexts(Names, Term0, Term) :-
    (   Term0 = link(Name, Line), memberchk(Name, Names)
    ->  Term = context(Name, [], implicit, Line)
    ;   parts(Term0, Old, New, Term)
    ->  maplist(with_contexts(Names), Old, New)
    ;   Term = Term0
    ).

% A typed context that a head repeats stands for equal graphs.
renamed_repeats(Names, Term0, Term, Seen0-Guard0, State) :-
    (   Term0 = context(Name, Arguments, Rest, Line), memberchk(Name, Names)
    ->  (   memberchk(Name, Seen0)
        ->  length(Seen0, Count),
            atomic_list_concat(['$_same', Count], Fresh),
            Guard = [atom(=, [link(Name, Line), link(Fresh, Line)], Line)|Guard0]
        ;   Fresh = Name, Guard = Guard0
        ),
        Term = context(Fresh, New, Rest, Line),
        foldl(renamed_repeats(Names), Arguments, New, [Fresh|Seen0]-Guard, State)
    ;   parts(Term0, Old, New, Term)
    ->  foldl(renamed_repeats(Names), Old, New, Seen0-Guard0, State)
    ;   Term = Term0, State = Seen0-Guard0
    ).

ordered_steps([], _, []).
ordered_steps([First|Others], Defined, [Goal-Tests|Steps]) :-
    (   select(Goal, [First|Others], Goals),
        goal_tests(Goal, Defined, Tests, []),
        \+ undefined_input(Tests, Defined, _)
    ->  (   memberchk(let(Name, _), Tests) -> Known = [Name|Defined] ; Known = Defined ),
        ordered_steps(Goals, Known, Steps)
    ;   goal_tests(First, Defined, Tests, []),
        undefined_input(Tests, Defined, Name),
        complain(First, '~w is neither in the head nor computed, in the guard ~w', [Name])
    ).

undefined_input(Tests, Defined, Name) :-
    member(Test, Tests),
    test_inputs(Test, Names),
    member(Name, Names),
    \+ memberchk(Name, Defined).

%! test_inputs(+Test, -Names) is det.
%  Names are those whose values Test reads.
test_inputs(type(_, Name), [Name]).
test_inputs(uniq(Names), Names).
test_inputs(let(_, Value), Names) :-
    value_names(Value, Names, []).
test_inputs(compare(_, Left, Right), Names) :-
    foldl(value_names, [Left, Right], Names, []).

value_names(name(Name)) --> [Name].
value_names(constant(_)) --> [].
value_names(apply(_, Values)) --> foldl(value_names, Values).

%! context_type(+Tests, +Name, -Type) is semidet.
%  Type is the narrowest that Tests demand of the context Name. Fails if they do not read it.
context_type(Tests, Name, Type) :-
    (   member(type(Narrow, Name), Tests), Narrow \== ground, Narrow \== unary -> Type = Narrow
    ;   memberchk(type(unary, Name), Tests) -> Type = unary
    ;   member(Test, Tests), test_inputs(Test, Names), memberchk(Name, Names) -> Type = ground
    ).

goal_tests(Goal, Defined) -->
    (   { Goal = atom(Name, Arguments, Line) }
    ->  goal_tests(Name, Arguments, Line, Defined)
    ;   { complain(Goal, '~w is not a guard', []) }
    ).

goal_tests(Name, Arguments, Line, Defined) -->
    (   { Name == uniq }
    ->  { maplist(tested_name, Arguments, Names) },
        [uniq(Names)]
    ;   { Arguments = [Term], memberchk(Name, [int, float, string, unary, ground]) }
    ->  value(Name, Term, _)
    ;   { Name == (=), Arguments = [Left, Right] },
        { member(Target-Term, [Left-Right, Right-Left]), new_name(Target, Defined, New) }
    ->  value(ground, Term, Value),
        [let(New, Value)]
    ;   { Arguments = [Left, Right], relation(Name, Type, Relation) }
    ->  value(Type, Left, LeftValue),
        value(Type, Right, RightValue),
        [compare(Relation, LeftValue, RightValue)]
    ;   { append(Operands, [Result], Arguments), function(Name, Operands, _, _, _) }
    ->  goal_tests(=, [Result, atom(Name, Operands, Line)], Line, Defined)
    ;   { not_a_guard(atom(Name, Arguments, Line), 'unknown guard ~w') }
    ).

new_name(Term, Defined, Name) :-
    variable(Term, Name),
    \+ memberchk(Name, Defined).

tested_name(Term, Name) :-
    (   variable(Term, Name) -> true ; complain(Term, 'uniq takes contexts, not ~w', []) ).

% value(+Type, +Term, -Value)// gives the type tests that make Term a Value of Type.
value(Type, Term, Value) -->
    (   { variable(Term, Name) }
    ->  [type(Type, Name)],
        { Value = name(Name) }
    ;   { Term = atom(Name, [], _) }
    ->  { constant_type(Name, Found), must_fit(Found, Type, Term), Value = constant(Name) }
    ;   { Term = atom(Name, Operands, _), function(Name, Operands, From, To, Function) }
    ->  { must_fit(To, Type, Term), Value = apply(Function, Values) },
        foldl(value(From), Operands, Values)
    ;   { not_a_guard(Term, 'a guard cannot compute ~w') }
    ).

constant_type(Name, Type) :-
    (   integer(Name) -> Type = int
    ;   float(Name) -> Type = float
    ;   Name = string(_) -> Type = string
    ;   Type = unary
    ).

must_fit(Found, Type, Term) :-
    (   memberchk(Type, [Found, unary, ground])
    ->  true
    ;   complain(Term, 'the guard needs a value of type ~w in place of ~w', [Type])
    ).

not_a_guard(Term, Message) :-
    (   Term = atom(Name, _, Line), memberchk(Name, [new, make, hlink, hlground, num])
    ->  unsupported(Line, hyperlinks)
    ;   Term = atom(class, _, Line)
    ->  unsupported(Line, foreign_objects)
    ;   complain(Term, Message, [])
    ).

% The text of Term is the message's last argument.
complain(Term, Message, Arguments) :-
    functor(Term, _, Last),
    arg(Last, Term, Line),
    statement_text(Term, Text),
    append(Arguments, [Text], All),
    malformed(Line, Message, All).

relation(=, ground, same).
relation(\=, ground, different).
relation(==, unary, same).
relation(\==, unary, different).
relation('===', unary, same).
relation('\\===', unary, different).
relation(=:=, int, same).
relation(=\=, int, different).
relation(<, int, <).
relation(>, int, >).
relation(=<, int, =<).
relation(>=, int, >=).
relation('=:=.', float, =:=).
relation('=\\=.', float, =\=).
relation('<.', float, <).
relation('>.', float, >).
relation('=<.', float, =<).
relation('>=.', float, >=).

% function(?Name, ?Operands, ?OperandType, ?ResultType, ?Function)
function(+, [_, _], int, int, add).
function(-, [_, _], int, int, subtract).
function(*, [_, _], int, int, multiply).
function(/, [_, _], int, int, quotient).
function(mod, [_, _], int, int, remainder).
function(+, [_], int, int, identity).
function(-, [_], int, int, negate).
function('+.', [_, _], float, float, add).
function('-.', [_, _], float, float, subtract).
function('*.', [_, _], float, float, multiply).
function('/.', [_, _], float, float, divide).
function('+.', [_], float, float, identity).
function('-.', [_], float, float, negate).
function(logand, [_, _], int, int, and).
function(logior, [_, _], int, int, or).
function(logxor, [_, _], int, int, xor).
function(ash, [_, _], int, int, shift).
function(int, [_], float, int, truncate).
function(float, [_], int, float, float).

%! arithmetic_rule(?Functor, -Rule) is nondet.
%  Rule is the built-in rule that evaluates an atom of Functor whose operands are numbers.
arithmetic_rule(Name/Arity, rule('', [Head], [Guard], [Body], 0)) :-
    member(Name, [+, -, *, /, mod, '+.', '-.', '*.', '/.']),
    member(Arity-Operands, [2-[link('X', 0)], 3-[link('X', 0), link('Y', 0)]]),
    function(Name, Operands, _, _, _),
    Head = atom(=, [link('Result', 0), atom(Name, Operands, 0)], 0),
    Guard = atom(=, [link('Z', 0), atom(Name, Operands, 0)], 0),
    Body = atom(=, [link('Result', 0), link('Z', 0)], 0).
