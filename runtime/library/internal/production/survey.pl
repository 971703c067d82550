% Measures, from samples of the frames and of recent changes, what estimate.pl needs to know.
%
% Each frame condition gets profile(Size, Rate, Spread, Direct, Sharers):
%
%   Size      how many frames match it
%   Rate      the probability that a change matches it
%   Spread    Number-Count: how many values each of its variables takes
%   Direct    direct(Waste, ClassRate, Sharers): the frames that a lookup meets per match,
%             the probability that a change is of its class, and the conditions that could
%             share an index; or `impossible`
%   Sharers   how many conditions could share its memory

:- module(production_survey, [survey/4]).

:- use_module(library(apply)).
:- use_module(library(assoc)).
:- use_module(library(lists)).
:- use_module(library(pairs)).
:- use_module(library(production/match)).
:- use_module(library(production/memory)).
:- use_module(library(production/order)).
:- use_module(library(production/rule)).

sample_size(32).

%! survey(+Rules, +Frames, +History, -Profiles) is det.
%  Profiles has, for each rule, a list of Position-Profile.
survey(Rules, Frames, history(From, Now, Changes), Profiles) :-
    maplist(aged(From), Frames, Aged),
    by_class(Aged, FrameClasses),
    maplist(recent, Changes, Recent),
    by_class(Recent, ChangeClasses),
    maplist(signed_conditions, Rules, Conditions),
    append(Conditions, All),
    foldl(signatures, All, Signatures, []),
    counts(Signatures, Counts),
    list_to_assoc(Counts, Sharing),
    findall(Class, member(class(Class)-_, Counts), Classes),
    length(Classes, ClassCount),
    length(Changes, ChangeCount),
    Total is ChangeCount + ClassCount,
    empty_assoc(Known),
    Span is max(1, Now - From),
    World = world(FrameClasses, ChangeClasses, Total-Span, Sharing),
    foldl(foldl(profile(World)), Conditions, Profiles, Known, _).

% Pairs a frame's slots with 1 if it has changed since From, and otherwise with 0.
aged(From, Frame, Recent-Slots) :-
    arg(3, Frame, Slots),
    frame_time(Frame, Time),
    (   Time >= From
    ->  Recent = 1
    ;   Recent = 0
    ).

recent(Slots, 1-Slots).

by_class(Aged, Classes) :-
    list_to_assoc([any-Aged], Groups0),
    foldl(add_to_class, Aged, Groups0, Groups),
    map_assoc(sampled, Groups, Classes).

add_to_class(Recent-Slots, Groups0, Groups) :-
    class_of(Slots, Class),
    (   get_assoc(Class, Groups0, Members)
    ->  true
    ;   Members = []
    ),
    put_assoc(Class, Groups0, [Recent-Slots|Members], Groups).

class_of([_, slot(_, Class, _)|_], class(Class)).

sampled(Aged, pool(Count, Recent, Size, Sample)) :-
    pairs_keys_values(Aged, Flags, Members),
    sum_list(Flags, Recent),
    length(Members, Count),
    sample_size(Wanted),
    Size is min(Count, Wanted),
    choose(Members, Count, Size, 1, Sample).

% Selection sampling, with a generator of its own so that every run makes the same choice.
choose([], _, _, _, []).
choose([Member|Members], Left, Wanted, Seed0, Sample) :-
    Seed is (Seed0 * 48271) mod 0x7fffffff,
    Fewer is Left - 1,
    (   Seed mod Left < Wanted
    ->  Sample = [Member|Rest],
        StillWanted is Wanted - 1,
        choose(Members, Fewer, StillWanted, Seed, Rest)
    ;   choose(Members, Fewer, Wanted, Seed, Sample)
    ).

signed_conditions(rule(_, _, Parts, _), Conditions) :-
    foldl(signed_condition, Parts, Conditions, []).

signed_condition(Part, Conditions, Tail) :-
    (   Part = part(_, _, Variables, kept(frame(_, Pattern, Steps)))
    ->  Pattern = [_, ClassSlot|Slots],
        (   determined([], ClassSlot)
        ->  class_of(Pattern, Class)
        ;   Class = any
        ),
        maplist(arg(2), Variables, Values),
        ground_copy(memory(Pattern, Steps, Values), Memory),
        include(determined(Variables), Slots, Keyed),
        maplist(arg(1), Keyed, Keys),
        Conditions = [condition(Part, Class, Memory, index(Class, Keys))|Tail]
    ;   Conditions = Tail
    ).

signatures(condition(_, Class, Memory, Index), [class(Class), Memory, Index|Tail], Tail).

counts(Items, Counts) :-
    msort(Items, Sorted),
    clumped(Sorted, Counts).

% Equal conditions are measured once.
profile(World, condition(Part, Class, Memory, Index), Position-Profile, Known0, Known) :-
    Part = part(Position, _, Variables, _),
    (   get_assoc(Memory, Known0, Measured)
    ->  Known = Known0
    ;   measure(World, Part, Class, Memory, Index, Measured),
        put_assoc(Memory, Known0, Measured, Known)
    ),
    Measured = profile(Size, Rate, Counts, Direct, Sharers),
    maplist(arg(1), Variables, Numbers),
    pairs_keys_values(Spread, Numbers, Counts),
    Profile = profile(Size, Rate, Spread, Direct, Sharers).

measure(world(Frames, Changes, Total-Span, Sharing), Part, Class, Memory, Index, Profile) :-
    Part = part(_, _, Variables, kept(frame(_, Pattern, Steps))),
    pool(Class, Frames, pool(Count, Recent, Tried, Sample)),
    pool(Class, Changes, pool(ChangeCount, _, ChangesTried, ChangeSample)),
    maplist(arg(2), Variables, Values),
    passing(Sample, Pattern, Steps, Values, Rows, Passed),
    passing(ChangeSample, Pattern, Steps, [], _, ChangesPassed),
    Share is (Passed + ChangesPassed + 0.5) / (Tried + ChangesTried + 1),
    (   Pattern = [Name|_],
        determined([], Name)
    ->  Size = 1
    ;   Size is max(1, Count) * Share
    ),
    % Every class is credited with one change, unless the age of its frames speaks against it.
    (   ChangeCount =:= 0,
        Count > 0
    ->  ClassRate is min(1 / float(Total), (Recent + 0.5) / Span)
    ;   ClassRate is (ChangeCount + 1) / float(Total)
    ),
    Rate is ClassRate * (ChangesPassed + Share) / (ChangesTried + 1),
    spreads(Values, Rows, Passed, Size, Counts),
    get_assoc(Memory, Sharing, Sharers),
    (   ( Class == any ; memberchk(bind(_, _, _, _), Steps) )
    ->  Direct = impossible
    ;   include(determined([]), Pattern, Constants),
        passing(Sample, Constants, [], [], _, Met),
        Waste is (Met + 1) / (Passed + 1.0),
        get_assoc(Index, Sharing, IndexSharers),
        Direct = direct(Waste, ClassRate, IndexSharers)
    ),
    Profile = profile(Size, Rate, Counts, Direct, Sharers).

pool(Class, Classes, Pool) :-
    (   get_assoc(Class, Classes, Pool)
    ->  true
    ;   Pool = pool(0, 0, 0, [])
    ).

passing(Sample, Pattern, Steps, Values, Rows, Count) :-
    include(passes(Pattern, Steps), Sample, Passing),
    length(Passing, Count),
    (   Values == []
    ->  Rows = []
    ;   findall(Values, ( member(Slots, Passing), frame_passes(Pattern, Steps, Slots) ), Rows)
    ).

passes(Pattern, Steps, Slots) :-
    \+ \+ frame_passes(Pattern, Steps, Slots).

% Values that the sample holds only once hint at more that it missed. With no sample at all,
% a variable is taken to be a key.
spreads([], _, _, _, []).
spreads([_|Values], Rows, Passed, Size, [Count|Counts]) :-
    maplist(first_and_rest, Rows, Column, Rests),
    counts(Column, Tallies),
    length(Tallies, Seen),
    pairs_values(Tallies, Times),
    include(==(1), Times, Ones),
    length(Ones, Single),
    (   Passed =:= 0
    ->  Count is max(1, Size)
    ;   Count is Seen + max(0, Size - Passed) * (Single / float(Passed)) ** 4
    ),
    spreads(Values, Rests, Passed, Size, Counts).

first_and_rest([First|Rest], First, Rest).
