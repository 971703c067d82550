% Seeded random rule sets: every matcher must fire what a naive interpreter fires.
%
% A script adds rules, changes frames and runs for a few firings at a time. The interpreter
% here works out the whole conflict set after every change, and shares no code with the library.

:- use_module(library(production)).

:- dynamic(fired/1).

test(matchers_fire_what_a_naive_interpreter_fires) :-
    forall(between(1, 12, Seed), agrees(Seed)).

agrees(Seed) :-
    set_random(seed(Seed)),
    script(Script),
    firings(foldl(interpret, Script, state([], [], [], 1), _), Expected),
    forall(member(Matchers, [[rete], [treat], [balanced], [rete, treat, balanced]]),
           (   firings(( ps_reset, maplist(perform(Matchers), Script) ), Found),
               (   Found == Expected
               ->  true
               ;   throw(different_firings(Seed, Matchers))
               )
           )).

firings(Goal, Firings) :-
    retractall(fired(_)),
    once(Goal),
    findall(Firing, fired(Firing), Firings).

perform(_, rule(Name, Priority, Conditions, Actions)) :-
    ps_rule(Name, Conditions, Actions, [priority(Priority)]).
perform(_, put(Name, Class, Slots)) :-
    (   ps_frame(Name, _, _)
    ->  ps_modify(Name, Slots)
    ;   ps_make(Name, Class, Slots)
    ).
perform(_, drop(Name)) :-
    (   ps_frame(Name, _, _)
    ->  ps_remove(Name)
    ;   true
    ).
perform(Matchers, run(Strategy, Limit)) :-
    random_member(Matcher, Matchers),
    ps_run([match(Matcher), strategy(Strategy), limit(Limit)]).

script(Script) :-
    findall(Step, ( between(1, 12, _), change(Step) ), Frames),
    findall(Step, ( between(1, 7, Name), random_rule(Name, Step) ), Rules),
    findall(Step, ( between(1, 20, _), step(Step) ), Steps),
    append([Frames, Rules, Steps], Script).

step(Step) :-
    random_between(1, 10, Kind),
    (   Kind =< 5
    ->  change(Step)
    ;   Kind =< 9
    ->  random_member(Strategy, [lex, mea]),
        random_between(0, 12, Limit),
        Step = run(Strategy, Limit)
    ;   random_between(1, 9, Name),
        random_rule(Name, Step)
    ).

change(Step) :-
    random_between(0, 11, Name),
    random_member(Class, [a, b]),
    maplist(value([]), [X, Y]),
    random_member(Slots, [[x=X, y=Y], [y=Y, x=X], [x=X]]),
    (   one_in(5)
    ->  Step = drop(Name)
    ;   Step = put(Name, Class, Slots)
    ).

one_in(Odds) :-
    random_between(1, Odds, 1).

% Values are small numbers, as names are, so that slots can refer to frames.
value(Variables, Value) :-
    (   Variables \== [],
        \+ one_in(6)
    ->  random_member(Value, Variables)
    ;   random_between(0, 2, Value)
    ).

random_rule(Name, rule(Name, Priority, Conditions, [{assertz(fired(Name-Bound))}|Actions])) :-
    random_member(Priority, [0, 0, 0, 1]),
    random_between(1, 5, Count),
    length(Conditions, Count),
    foldl(condition, Conditions, [], Bound),
    maplist(value(Bound), [Target, X, Y]),
    random_member(Class, [a, b]),
    Put = {perform([], put(Target, Class, [x=X, y=Y]))},
    Drop = {perform([], drop(X))},
    random_member(Actions, [[], [], [Put], [Drop], [Drop, Put], [Put, halt]]).

condition(Condition, Bound0, Bound) :-
    random_between(1, 10, Kind),
    (   Kind =< 6
    ->  pattern(Bound0, Condition),
        Condition = frame(Name, Class, Slots),
        term_variables(Bound0-Name-Slots, All),
        exclude(==(Class), All, Bound)
    ;   Kind =< 8
    ->  pattern(Bound0, Frame),
        Condition = (\+ Frame),
        Bound = Bound0
    ;   maplist(value(Bound0), [X, Y]),
        random_member(Test, [X =< Y, X \== Y, \+ X = Y, _ is (X + Y + 1) mod 3]),
        Condition = {Test},
        term_variables(Bound0-Test, Bound)
    ).

pattern(Bound, frame(Name, Class, Slots)) :-
    (   one_in(5)
    ->  value(Bound, Name)
    ;   true
    ),
    random_member(Class, [a, a, a, b, b, b, _]),
    value([New|Bound], X),
    value([New, _|Bound], Y),
    random_member(Slots, [[], [x=X], [y=Y], [x=X, y=Y], [x=X, y=Y]]).

% The state is state(Rules, Frames, Spent, Time). Spent are the instantiations that have
% fired and have matched ever since.
interpret(rule(Name, Priority, Conditions, Actions), state(Rules0, Frames, Spent, Time), State) :-
    exclude(has_name(Name), Rules0, Rules),
    Later is Time + 1,
    State = state([rule(Name, Time, Priority, Conditions, Actions)|Rules], Frames, Spent, Later).
interpret(put(Name, Class0, Slots0), state(Rules, Frames0, Spent, Time), State) :-
    (   select(frame(Name, Class, Old, _), Frames0, Frames)
    ->  findall(Key=Value, ( member(Key=Value, Old), \+ memberchk(Key=_, Slots0) ), Kept),
        append(Slots0, Kept, Slots)
    ;   Frames = Frames0,
        Class = Class0,
        Slots = Slots0
    ),
    Later is Time + 1,
    forget_unmatched(state(Rules, [frame(Name, Class, Slots, Time)|Frames], Spent, Later), State).
interpret(drop(Name), state(Rules, Frames0, Spent, Time), State) :-
    exclude(has_name(Name), Frames0, Frames),
    forget_unmatched(state(Rules, Frames, Spent, Time), State).
interpret(run(Strategy, Limit), State0, State) :-
    State0 = state(Rules, Frames, Spent, Time),
    findall(Rank-(Id-Actions),
            (   Limit > 0,
                copy_term(Rules, Copies),
                instantiation(Copies, Frames, Id, Actions),
                \+ memberchk(Id, Spent),
                rank(Strategy, Rules, Id, Rank)
            ),
            Ready),
    (   max_member(_-(Best-Chosen), Ready)
    ->  foldl(act, Chosen, state(Rules, Frames, [Best|Spent], Time), State1),
        (   memberchk(halt, Chosen)
        ->  State = State1
        ;   Left is Limit - 1,
            interpret(run(Strategy, Left), State1, State)
        )
    ;   State = State0
    ).

has_name(Name, Term) :-
    arg(1, Term, Name).

act(halt, State, State).
act({assertz(Firing)}, State, State) :-
    assertz(Firing).
act({perform(_, Step)}, State0, State) :-
    interpret(Step, State0, State).

forget_unmatched(state(Rules, Frames, Spent0, Time), state(Rules, Frames, Spent, Time)) :-
    findall(Id, ( member(Id, Spent0), instantiation(Rules, Frames, Id, _) ), Spent).

instantiation(Rules, Frames, Defined-Tags, Actions) :-
    member(rule(_, Defined, _, Conditions, Actions), Rules),
    foldl(holds(Frames), Conditions, Tags, []).

holds(Frames, frame(Name, Class, Pattern), [Tag|Tags], Tags) :-
    member(frame(Name, Class, Slots, Tag), Frames),
    subset(Pattern, Slots).
holds(Frames, \+ Frame, Tags, Tags) :-
    \+ holds(Frames, Frame, _, _).
holds(_, {Test}, Tags, Tags) :-
    call(Test).

rank(Strategy, Rules, Defined-Tags, rank(Priority, First, Recency, Tests, Earliness, Tags)) :-
    memberchk(rule(_, Defined, Priority, Conditions, _), Rules),
    (   Strategy == mea,
        Tags = [First|_]
    ->  true
    ;   First = 0
    ),
    sort(0, @>=, Tags, Recency),
    specificity(Conditions, Tests),
    Earliness is -Defined.

% Each place in a pattern counts, and each test, but for one place per variable.
specificity(Conditions, Tests) :-
    foldl(places, Conditions, 0, Places),
    term_variables(Conditions, Variables),
    length(Variables, Count),
    Tests is Places - Count.

places(frame(_, _, Slots), Places0, Places) :-
    length(Slots, Count),
    Places is Places0 + 2 + Count.
places(\+ Frame, Places0, Places) :-
    places(Frame, Places0, Places).
places({Test}, Places0, Places) :-
    (   Test = (_ is _)
    ->  Places is Places0 + 2
    ;   Places is Places0 + 1
    ).
