% Finds the first rule of a membrane that can fire, naively or incrementally.
%
% A search starts at a seed: an atom or a child membrane, put in one place of the head. A full
% search tries every candidate for the first place. Naive matching does that each time.
%
% Incremental matching does it once. A match that it did not find must include something that
% has changed since, so from then on the seeds come from the membrane's log, in every place that
% they fit. Each rule has a cursor, which says how far it has got:
%
%   fresh                   a full search is due
%   first(Entries, Log)     the full search has reached Entries, and began at Log
%   after(Log)              only changes since Log can give a match

:- module(lmntal_matcher, [find_match/2, drop_backlogs/1]).

:- use_module(library(apply)).
:- use_module(library(lmntal/bag)).
:- use_module(library(lmntal/planner)).
:- use_module(library(lmntal/search)).
:- use_module(library(lmntal/store)).

%! find_match(+Membrane, -Result) is det.
%  Result is match(Rewrite, Registers), or `none`. The rules remember what was ruled out.
find_match(Membrane, Result) :-
    membrane_rules(Membrane, Instances0),
    (   Instances0 == []
    ->  Result = none
    ;   membrane_world(Membrane, world(Matching, _, _, _, _)),
        membrane_table(Membrane, Table),
        membrane_log(Membrane, Log),
        first_match(Instances0, here(Membrane, Table, Log, Matching), Instances, Result),
        set_membrane_rules(Membrane, Instances)
    ).

first_match([], _, [], none).
first_match([Instance0|Instances0], Here, [Instance|Instances], Result) :-
    try_rule(Instance0, Here, Instance, Found),
    (   Found == none
    ->  first_match(Instances0, Here, Instances, Result)
    ;   Result = Found, Instances = Instances0
    ).

try_rule(Instance0, here(Membrane, Table, Log, Matching), Instance, Result) :-
    Instance0 = instance(Rule, History0, Cursor0),
    Rule = rule(_, _, Matcher, Rewrite),
    Matcher = matcher(Size, Demands, _, _, _),
    (   Cursor0 = after(log(_, Changes)), var(Changes)
    ->  Instance = Instance0, Result = none
    ;   all_stocked(Demands, Table)
    ->  functor(Registers, registers, Size),
        arg(1, Registers, Membrane),
        Attempt = attempt(near, History0, History),
        arg(2, Registers, Attempt),
        resume(Cursor0, Matcher, Table, Log, Registers, Cursor1, Found),
        (   Matching == incremental, arg(1, Attempt, near) -> Cursor = Cursor1 ; Cursor = fresh ),
        (   var(History) -> History = History0 ; true ),
        Instance = instance(Rule, History, Cursor),
        (   Found == true -> Result = match(Rewrite, Registers) ; Result = none )
    ;   Result = none,
        (   Matching == incremental
        ->  Instance = instance(Rule, History0, after(Log))
        ;   Instance = Instance0
        )
    ).

all_stocked([], _).
all_stocked([Slot-Count|Demands], Table) :-
    bag_entries(Slot, Table, Live, _),
    Live >= Count,
    all_stocked(Demands, Table).

% A seed that gives a match stays under the cursor, because it may give another.
resume(fresh, Matcher, Table, Log, Registers, Cursor, Found) :-
    Matcher = matcher(_, [Slot-_|_], _, _, _),
    bag_entries(Slot, Table, _, Entries),
    resume(first(Entries, Log), Matcher, Table, Log, Registers, Cursor, Found).
resume(first(Entries, Since), Matcher, Table, Log, Registers, Cursor, Found) :-
    Matcher = matcher(_, _, [Seed|_], Pattern, _),
    try_entries(Entries, [Seed], Pattern, Registers, 0, _, Rest),
    (   nonvar(Rest)
    ->  Cursor = first(Rest, Since), Found = true
    ;   resume(after(Since), Matcher, Table, Log, Registers, Cursor, Found)
    ).
resume(after(Since), Matcher, Table, Log, Registers, after(Read), Found) :-
    Matcher = matcher(_, _, Seeds, Pattern, _),
    Since = log(Count0, Changes),
    (   sole_newcomer(Seeds, Table, Count0, Slot, Atom)
    ->  try_seeds(Seeds, Slot, Atom, Pattern, Registers, Found),
        (   Found == true -> Read = Since ; Read = Log )
    ;   try_entries(Changes, Seeds, Pattern, Registers, Count0, Count, Rest),
        Read = log(Count, Rest),
        (   nonvar(Rest) -> Found = true ; Found = false )
    ).

% An atom that is alone in its bag, like a program counter, is in every match. If it has to be
% tried anyway, that one search stands for all the other changes.
sole_newcomer([seed(Candidate, _, _)|Seeds], Table, Time, Slot, Atom) :-
    (   bag_entries(Candidate, Table, 1, [entry(_, Item, _)|_]),
        Item = atom(_, _, _, _, filed(Added, _)),
        Added >= Time
    ->  Slot = Candidate, Atom = Item
    ;   sole_newcomer(Seeds, Table, Time, Slot, Atom)
    ).

% Rest begins with the entry that gave a match, or is the unbound end of the list.
try_entries(Entries, Seeds, Pattern, Registers, Count0, Count, Rest) :-
    (   var(Entries)
    ->  Count = Count0, Rest = Entries
    ;   Entries = [entry(Gone, Item, Slot)|More],
        (   var(Gone) -> try_seeds(Seeds, Slot, Item, Pattern, Registers, Found) ; Found = false ),
        (   Found == true
        ->  Count = Count0, Rest = Entries
        ;   Count1 is Count0 + 1,
            try_entries(More, Seeds, Pattern, Registers, Count1, Count, Rest)
        )
    ).

% The plan is made outside the search, so that backtracking does not undo it.
try_seeds([], _, _, _, _, false).
try_seeds([seed(Wanted, Register, Plan)|Seeds], Slot, Item, Pattern, Registers, Found) :-
    (   Wanted == Slot
    ->  (   var(Plan) -> plan(Pattern, Register, Plan) ; true ),
        (   arg(Register, Registers, Item), run_plan(Plan, Registers)
        ->  Found = true
        ;   try_seeds(Seeds, Slot, Item, Pattern, Registers, Found)
        )
    ;   try_seeds(Seeds, Slot, Item, Pattern, Registers, Found)
    ).

%! drop_backlogs(+Membrane) is det.
%  Restarts each rule that has more changes to read than a full search has seeds. Otherwise a
%  rule that never gets its turn would keep the whole log alive.
drop_backlogs(Membrane) :-
    membrane_log(Membrane, log(Count, _)),
    atom_count(Membrane, Atoms),
    membrane_table(Membrane, Table),
    bag_entries(1, Table, Children, _),
    Oldest is Count - 2 * (Atoms + Children) - 64,
    membrane_rules(Membrane, Instances0),
    maplist(drop_backlog(Oldest), Instances0, Instances),
    set_membrane_rules(Membrane, Instances).

drop_backlog(Oldest, instance(Rule, History, Cursor0), instance(Rule, History, Cursor)) :-
    (   ( Cursor0 = after(log(Read, _)) ; Cursor0 = first(_, log(Read, _)) ), Read < Oldest
    ->  Cursor = fresh
    ;   Cursor = Cursor0
    ).
