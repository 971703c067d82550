% The state of the production system, and the changes of working memory that drive it.
%
% The state is one term in a global variable, changed in place by nb_setarg/3, so it outlives
% backtracking and queries. There is no network until the first run: frames made before it
% are matched all at once, by the matcher that the run asks for.

:- module(production_engine,
          [ create_engine/0,
            reset_engine/0,
            engine/1,
            get/3,
            set/3,
            not_matching/2,
            while_matching/3,
            make_frame/5,
            modify_frame/4,
            remove_frame/3,
            finish_change/1,
            postpone_sweep/2,
            watch_changes/2,
            history/2
          ]).

:- use_module(library(apply)).
:- use_module(library(production/agenda)).
:- use_module(library(production/match)).
:- use_module(library(production/memory)).
:- use_module(library(production/slots)).

:- meta_predicate(while_matching(+, -, 0)).

field(memory, 1).
field(agenda, 2).
field(network, 3).              % or none
field(matching, 4).             % unbound, but for as long as a rule's test may be running
field(running, 5).              % unbound; cycle(_) in ps_run/1; cycle(acting) in an action
field(unfinished, 6).           % change(Old, New) if matching it was interrupted, or none
field(sweep_at, 7).             % the time to drop dead matches
field(watch, 8).                % watch(From, Stride, Sample) of changes, or none
field(rules_changed, 9).
field(setup, 10).               % what run.pl built the network from

%! create_engine is det.
%  Makes the place for the state. Reading it at once settles it on the heap for good.
create_engine :-
    nb_setval('$production', state(none)),
    reset_engine.

%! reset_engine is det.
%  Starts again with no frames.
reset_engine :-
    empty_memory(Memory),
    empty_agenda(Agenda),
    nb_getval('$production', State),
    nb_setarg(1, State, engine(Memory, Agenda, none, _, _, none, 4096, none, true, none)).

%! engine(-Engine) is det.
%  Engine is the state itself, not a copy.
engine(Engine) :-
    nb_getval('$production', state(Engine)).

%! get(+Field, +Engine, -Value) is det.
%  Reads a field of the state.
get(Field, Engine, Value) :-
    field(Field, Index),
    arg(Index, Engine, Value).

%! set(+Field, +Engine, +Value) is det.
%  Stores a copy of Value for good.
set(Field, Engine, Value) :-
    field(Field, Index),
    nb_setarg(Index, Engine, Value).

%! not_matching(+Engine, +Culprit) is det.
%  Refuses a call that comes from a rule's test.
not_matching(Engine, Culprit) :-
    get(matching, Engine, Flag),
    get(running, Engine, Running),
    (   var(Flag),
        ( var(Running) ; Running == cycle(acting) )
    ->  true
    ;   throw(error(permission_error(modify, working_memory, Culprit),
                    context(Culprit, 'a test may only look')))
    ).

%! while_matching(+Engine, -Result, :Goal) is semidet.
%  Runs Goal, which may run tests, once. Only a copy of Result is kept.
while_matching(Engine, Result, Goal) :-
    findall(Result, ( get(matching, Engine, true), once(Goal) ), [Result]).

%! make_frame(+Engine, ?Name, +Class, +Slots, +Culprit) is det.
%  Adds a frame. Class is its class slot, and an unbound Name gets a fresh atom.
make_frame(Engine, Name, Class, Slots, Culprit) :-
    get(memory, Engine, Memory),
    hash_slots([Class|Slots], Culprit),
    (   var(Name)
    ->  memory_time(Memory, Time),
        fresh_name(Memory, Time, Name, Hash)
    ;   value_hash(Name, Hash, Culprit),
        (   named_frame(Memory, Name, Hash, _)
        ->  throw(error(permission_error(create, frame, Name),
                        context(Culprit, 'the name is in use')))
        ;   true
        )
    ),
    new_frame(Memory, [slot(0, Name, Hash), Class|Slots], Frame),
    change(Engine, none, Frame).

fresh_name(Memory, Suffix, Name, Hash) :-
    atomic_list_concat([frame_, Suffix], Candidate),
    value_hash(Candidate, CandidateHash, _),
    (   named_frame(Memory, Candidate, CandidateHash, _)
    ->  atomic_list_concat([Suffix, '_'], Longer),
        fresh_name(Memory, Longer, Name, Hash)
    ;   Name = Candidate,
        Hash = CandidateHash
    ).

%! modify_frame(+Engine, +Name, +Changes, +Culprit) is det.
%  Sets some slots of the frame with the name slot Name, and makes it the most recent.
modify_frame(Engine, Name, Changes, Culprit) :-
    get(memory, Engine, Memory),
    existing_frame(Memory, Name, Culprit, Old),
    hash_slots(Changes, Culprit),
    Old = frame(_, _, Slots0),
    change_slots(Changes, Slots0, Slots),
    new_version(Memory, Old, Slots, New),
    change(Engine, Old, New).

%! remove_frame(+Engine, +Name, +Culprit) is det.
%  Removes the frame with the name slot Name.
remove_frame(Engine, Name, Culprit) :-
    get(memory, Engine, Memory),
    existing_frame(Memory, Name, Culprit, Old),
    change(Engine, Old, none).

existing_frame(Memory, Slot, Culprit, Frame) :-
    hash_slots([Slot], Culprit),
    Slot = slot(_, Name, Hash),
    (   named_frame(Memory, Name, Hash, Frame)
    ->  true
    ;   throw(error(existence_error(frame, Name), context(Culprit, _)))
    ).

change(Engine, Old, New) :-
    get(memory, Engine, Memory),
    memory_time(Memory, Time),
    (   get(network, Engine, none)
    ->  commit(Old, New, Memory)
    ;   finish_change(Engine),
        catch(commit_and_match(Engine, Memory, Old, New), Ball,
              interrupted(Engine, Old, New, Ball)),
        get(watch, Engine, Watch),
        note_change(Watch, Time, Old, New)
    ),
    get(sweep_at, Engine, Due),
    (   Time < Due
    ->  true
    ;   sweep(Engine, Memory)
    ).

commit_and_match(Engine, Memory, Old, New) :-
    commit(Old, New, Memory),
    \+ \+ match(Engine, first, Old, New).

match(Engine, Attempt, Old, New) :-
    Engine = engine(Memory, Agenda, Network, true, _, _, _, _, _, _),
    match_context(Network, Memory, Agenda, Attempt, Context),
    match_change(Old, New, Network, Context).

interrupted(Engine, Old, New, Ball) :-
    set(unfinished, Engine, change(Old, New)),
    throw(Ball).

%! finish_change(+Engine) is det.
%  Matches the last change again if that was interrupted.
finish_change(Engine) :-
    get(unfinished, Engine, Unfinished),
    (   Unfinished = change(Old, New)
    ->  \+ \+ match(Engine, again, Old, New),
        set(unfinished, Engine, none)
    ;   true
    ).

sweep(Engine, Memory) :-
    sweep_memory(Memory, Frames),
    get(network, Engine, Network),
    (   Network == none
    ->  Matches = 0
    ;   memory_cells(Memory, Cells),
        sweep_network(Network, Cells, Matches)
    ),
    Size is Frames + Matches,
    postpone_sweep(Engine, Size).

%! postpone_sweep(+Engine, +Size) is det.
%  Leaves enough changes before the next sweep to pay for going over Size matches.
postpone_sweep(Engine, Size) :-
    get(memory, Engine, Memory),
    memory_time(Memory, Time),
    Due is Time + 4096 + 4 * Size,
    set(sweep_at, Engine, Due).

%! watch_changes(+Engine, +Count) is det.
%  Samples 64 of the next Count changes, or nothing if Count is 0.
watch_changes(Engine, Count) :-
    (   Count =:= 0
    ->  set(watch, Engine, none)
    ;   get(memory, Engine, Memory),
        memory_time(Memory, Time),
        Stride is max(1, Count // 64),
        functor(Sample, sample, 64),
        set(watch, Engine, watch(Time, Stride, Sample))
    ).

% One change in each stride, at a place that varies so as not to keep step with the rules.
note_change(none, _, _, _).
note_change(watch(From, Stride, Sample), Time, Old, New) :-
    Index is (Time - From) // Stride + 1,
    (   Index =< 64,
        (Time - From) mod Stride =:= (Index * Index * 40503 >> 4) mod Stride
    ->  (   New = frame(_, _, Slots)
        ->  true
        ;   Old = frame(_, _, Slots)
        ),
        nb_setarg(Index, Sample, Slots)
    ;   true
    ).

%! history(+Engine, -History) is det.
%  History is history(From, Now, Changes), with the slots of the frames sampled in that time.
history(Engine, history(From, Now, Changes)) :-
    get(memory, Engine, Memory),
    memory_time(Memory, Now),
    (   get(watch, Engine, watch(From, _, Sample))
    ->  Sample =.. [_|Places],
        include(nonvar, Places, Changes)
    ;   From = 0,
        Changes = []
    ).
