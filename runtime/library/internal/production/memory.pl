% Working memory: the frames, found by stamp, by name and by class.
%
% It is memory(Cells, Next, Names, Classes). A cell holds frame(Stamp, Born, Slots), or the
% number of the next free cell. A stamp is a time tag above 26 bits of cell number, so stamps
% order by recency and lead straight to their frame. Each change gives a frame a new stamp;
% Born is its first. Next is the stamp that a new frame would get.

:- module(production_memory,
          [ empty_memory/1,
            memory_cells/2,
            memory_time/2,
            stamped_slots/3,
            named_frame/4,
            class_frames/4,
            all_frames/2,
            frame_time/2,
            current_version/3,
            new_frame/3,
            new_version/4,
            commit/3,
            sweep_memory/2
          ]).

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(production/table)).

%! empty_memory(-Memory) is det.
%  Memory has no frames, and stands at time 1.
empty_memory(memory(cells(2), Next, nil, nil)) :-
    Next is 1 << 26 + 1.

%! memory_cells(+Memory, -Cells) is det.
%  Cells tells live stamps from dead ones, until the next frame is made.
memory_cells(memory(Cells, _, _, _), Cells).

%! memory_time(+Memory, -Time) is det.
%  Time is the tag of the next change.
memory_time(memory(_, Next, _, _), Time) :-
    Time is Next >> 26.

%! stamped_slots(+Cells, +Stamp, -Slots) is semidet.
%  Slots belong to the frame with this stamp.
stamped_slots(Cells, Stamp, Slots) :-
    Cell is Stamp /\ 0x3ffffff,
    arg(Cell, Cells, Frame),
    Frame = frame(Stamp, _, Slots).

%! named_frame(+Memory, +Name, +Hash, -Frame) is semidet.
%  Frame is the one called Name.
named_frame(Memory, Name, Hash, Frame) :-
    Memory = memory(Cells, _, _, _),
    table_match(Memory, 3, Hash, born(Born), _, Cells),
    born_frame(Cells, Born, Found),
    Found = frame(_, _, [slot(_, Name, _)|_]),
    !,
    Frame = Found.

born_frame(Cells, Born, Frame) :-
    Cell is Born /\ 0x3ffffff,
    arg(Cell, Cells, Frame),
    Frame = frame(_, Born, _).

%! class_frames(+Memory, +Class, +Hash, -Frames) is det.
%  Frames are those of Class, oldest first.
class_frames(Memory, Class, Hash, Frames) :-
    Memory = memory(Cells, _, _, _),
    findall(Born, table_match(Memory, 4, Hash, born(Born), Class, Cells), Unsorted),
    sort(Unsorted, Births),
    maplist(born_frame(Cells), Births, Frames).

%! all_frames(+Memory, -Frames) is det.
%  Frames are all there are, in no useful order.
all_frames(memory(Cells, _, _, _), Frames) :-
    Cells =.. [_|Contents],
    exclude(integer, Contents, Frames).

%! frame_time(+Frame, -Time) is det.
%  Time is when Frame was made or last modified.
frame_time(frame(Stamp, _, _), Time) :-
    Time is Stamp >> 26.

%! current_version(+Memory, +Frame0, -Frame) is semidet.
%  Frame is what Frame0 has become. Fails if it was removed.
current_version(memory(Cells, _, _, _), frame(_, Born, _), Frame) :-
    born_frame(Cells, Born, Frame).

%! new_frame(+Memory, +Slots, -Frame) is det.
%  Frame is ready for commit/3.
new_frame(Memory, Slots, frame(Stamp, Stamp, Slots)) :-
    Memory = memory(Cells, Stamp, _, _),
    functor(Cells, _, Size),
    (   Stamp /\ 0x3ffffff =< Size
    ->  true
    ;   grow(Memory, Cells, Size)
    ).

grow(Memory, Cells, Size) :-
    (   Size < 0x2000000
    ->  true
    ;   throw(error(resource_error(frames), context(ps_make/3, _)))
    ),
    First is Size + 2,
    Last is 2 * Size + 1,
    numlist(First, Last, Free),
    Cells =.. Used,
    append(Used, Free, All),
    Larger =.. All,
    nb_setarg(1, Memory, Larger).

%! new_version(+Memory, +Old, +Slots, -New) is det.
%  New is ready to replace Old by commit/3.
new_version(memory(_, Next, _, _), frame(_, Born, _), Slots, frame(Stamp, Born, Slots)) :-
    Stamp is (Next >> 26) << 26 + (Born /\ 0x3ffffff).

%! commit(+Old, +New, +Memory) is det.
%  Replaces frame Old by New; either may be `none`. The write to the cell is the one that
%  counts, so an interrupt leaves the change either made or not made.
commit(none, Frame, Memory) :-
    Frame = frame(Stamp, _, [slot(_, _, NameHash), slot(_, Class, ClassHash)|_]),
    Memory = memory(Cells, _, _, _),
    Cell is Stamp /\ 0x3ffffff,
    arg(Cell, Cells, Free),
    tick(Memory, Free),
    table_add(Memory, 3, NameHash, born(Stamp), [], Cells),
    table_add(Memory, 4, ClassHash, born(Stamp), Class, Cells),
    nb_setarg(Cell, Cells, Frame).
commit(frame(Stamp, _, _), New, Memory) :-
    Memory = memory(Cells, Next, _, _),
    Cell is Stamp /\ 0x3ffffff,
    Free is Next /\ 0x3ffffff,
    (   New == none
    ->  nb_setarg(Cell, Cells, Free),
        tick(Memory, Cell)
    ;   tick(Memory, Free),
        nb_setarg(Cell, Cells, New)
    ).

tick(Memory, Free) :-
    memory_time(Memory, Time),
    Next is (Time + 1) << 26 + Free,
    nb_setarg(2, Memory, Next).

%! sweep_memory(+Memory, -Size) is det.
%  Drops removed frames from the indexes. Size frames are left.
sweep_memory(Memory, Size) :-
    memory_cells(Memory, Cells),
    table_sweep(Memory, 3, Cells, Size),
    table_sweep(Memory, 4, Cells, _).
