% Seats Size guests in a row so that neighbours differ in sex and share a hobby.
%
% Like the Manners benchmark, it is a depth-first search whose every step changes a control
% frame that a large join depends on.

:- use_module(library(production)).

first_seat @
    frame(Step, step, [now=start]),
    frame(_, guest, [person=Guest]),
    frame(Counter, counter, [next=Row])
==> {Next is Row + 1},
    make(row, [number=Row, parent=0, length=1, last=Guest, ready=yes]),
    make(seat, [row=Row, place=1, person=Guest]),
    modify(Counter, [next=Next]),
    modify(Step, [now=extend]).

next_seat @
    frame(Step, step, [now=extend]),
    frame(_, row, [number=Row, length=Length, last=Left, ready=yes]),
    frame(_, guest, [person=Left, sex=Sex, hobby=Hobby]),
    frame(_, guest, [person=Right, sex=Other, hobby=Hobby]),
    {Other \== Sex},
    frame(Counter, counter, [next=New]),
    \+ frame(_, seat, [row=Row, person=Right]),
    \+ frame(_, tried, [row=Row, person=Right])
==> {Place is Length + 1, Next is New + 1},
    make(row, [number=New, parent=Row, length=Place, last=Right, ready=no]),
    make(seat, [row=New, place=Place, person=Right]),
    make(tried, [row=Row, person=Right]),
    modify(Counter, [next=Next]),
    modify(Step, [now=copy]).

copy_seat @ priority(1),
    frame(_, step, [now=copy]),
    frame(_, row, [number=Row, parent=Parent, ready=no]),
    frame(_, seat, [row=Parent, place=Place, person=Guest]),
    \+ frame(_, seat, [row=Row, person=Guest])
==> make(seat, [row=Row, place=Place, person=Guest]).

row_copied @
    frame(Step, step, [now=copy]),
    frame(Row, row, [ready=no])
==> modify(Row, [ready=yes]),
    modify(Step, [now=check]).

all_seated @ priority(1),
    frame(Step, step, [now=check]),
    frame(_, table, [seats=Seats]),
    frame(_, row, [number=Row, length=Seats])
==> make(answer, [row=Row]),
    modify(Step, [now=done]).

seats_left @
    frame(Step, step, [now=check])
==> modify(Step, [now=extend]).

usual_size(64).

% Each guest has two of the three hobbies, or all, so any two have one in common.
initial_frame(Size, _, guest, [person=Guest, sex=Sex, hobby=Hobby]) :-
    between(1, Size, Guest),
    Parity is Guest mod 2,
    nth0(Parity, [female, male], Sex),
    nth0(Index, [chess, rowing, singing], Hobby),
    Index =\= (Guest * Guest + Guest // 3) mod 4.
initial_frame(Size, _, table, [seats=Size]).
initial_frame(_, _, counter, [next=1]).
initial_frame(_, _, step, [now=start]).

correct(Size) :-
    ps_frame(_, answer, [row=Row]),
    findall(Place-Guest, ps_frame(_, seat, [row=Row, place=Place, person=Guest]), Seats),
    keysort(Seats, InOrder),
    pairs_values(InOrder, Guests),
    numlist(1, Size, Everyone),
    msort(Guests, Everyone),
    forall(append(_, [Left, Right|_], Guests), get_along(Left, Right)).

get_along(Left, Right) :-
    ps_frame(_, guest, [person=Left, sex=Sex, hobby=Hobby]),
    ps_frame(_, guest, [person=Right, sex=Other, hobby=Hobby]),
    Other \== Sex.
