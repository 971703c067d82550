% Watches a plant of Size units, each with four sensors, through 20 readings per unit.
%
% Most frames never change, and most readings set nothing off. The rules raise and clear
% alarms, slow a unit that has two, and every 50 readings inspect the pipes between units.

:- use_module(library(production)).

take_reading @ priority(-1),
    frame(Clock, clock, [left=Left, seed=Seed, next=Sensor, sensors=Sensors]),
    {Left > 0},
    frame(Reading, reading, [sensor=Sensor])
==> {   Fewer is Left - 1,
        NewSeed is (Seed * 48271) mod 2147483647,
        Next is NewSeed mod Sensors,
        Value is (NewSeed // 65536) mod 100
    },
    modify(Reading, [value=Value]),
    modify(Clock, [left=Fewer, seed=NewSeed, next=Next]).

raise_alarm @ priority(3),
    frame(_, sensor, [number=Sensor, unit=Unit, kind=Kind]),
    frame(Unit, unit, [model=Model]),
    frame(_, limit, [model=Model, kind=Kind, high=High]),
    frame(_, reading, [sensor=Sensor, value=Value]),
    {Value > High},
    \+ frame(_, alarm, [sensor=Sensor])
==> make(alarm, [sensor=Sensor, unit=Unit, kind=Kind, limit=High]).

clear_alarm @ priority(3),
    frame(Alarm, alarm, [sensor=Sensor, limit=High]),
    frame(_, reading, [sensor=Sensor, value=Value]),
    {Value =< High}
==> remove(Alarm).

dead_sensor @ priority(3),
    frame(_, reading, [sensor=Sensor, value=0]),
    frame(_, sensor, [number=Sensor, unit=Unit]),
    \+ frame(_, repair, [sensor=Sensor])
==> make(repair, [sensor=Sensor, unit=Unit]).

slow_down @ priority(2),
    frame(Unit, unit, [speed=full]),
    frame(_, alarm, [unit=Unit, kind=heat]),
    frame(_, alarm, [unit=Unit, kind=Other]),
    {Other \== heat}
==> modify(Unit, [speed=half]).

speed_up @ priority(2),
    frame(Unit, unit, [speed=half]),
    \+ frame(_, alarm, [unit=Unit])
==> modify(Unit, [speed=full]).

start_inspection @ priority(1),
    frame(_, clock, [left=Left]),
    {Left mod 50 =:= 0}
==> make(inspection, [time=Left]).

overfed_unit @ priority(1),
    frame(_, inspection, [time=Time]),
    frame(_, pipe, [from=Source, to=Target]),
    frame(Source, unit, [speed=full]),
    frame(Target, unit, [speed=half])
==> make(notice, [time=Time, from=Source, to=Target]).

end_inspection @
    frame(Inspection, inspection, [])
==> remove(Inspection).

usual_size(500).

initial_frame(_, _, limit, [model=Model, kind=Kind, high=High]) :-
    between(0, 2, Model),
    kind(Index, Kind),
    High is 88 + 2 * Model + Index.
initial_frame(Size, Name, Class, Slots) :-
    between(1, Size, Unit),
    unit_frame(Size, Unit, Name, Class, Slots).
initial_frame(Size, _, clock, [left=Readings, seed=1, next=0, sensors=Sensors]) :-
    Readings is 20 * Size,
    Sensors is 4 * Size.

kind(Index, Kind) :-
    nth0(Index, [heat, pressure, flow, vibration], Kind).

unit_frame(_, Unit, Unit, unit, [model=Model, speed=full]) :-
    Model is Unit mod 3.
unit_frame(Size, Unit, _, pipe, [from=Unit, to=Target]) :-
    member(Step, [1, 7]),
    Target is (Unit + Step - 1) mod Size + 1.
unit_frame(_, Unit, _, Class, Slots) :-
    kind(Index, Kind),
    Sensor is 4 * (Unit - 1) + Index,
    member(Class-Slots, [sensor-[number=Sensor, unit=Unit, kind=Kind],
                         reading-[sensor=Sensor, value=50]]).

% At the end there is an alarm for just the readings that are over their limits.
correct(_) :-
    ps_frame(_, clock, [left=0]),
    findall(Sensor-Value, ps_frame(_, reading, [sensor=Sensor, value=Value]), Readings),
    list_to_assoc(Readings, Values),
    findall(Sensor,
            (   ps_frame(_, sensor, [number=Sensor, unit=Unit, kind=Kind]),
                ps_frame(Unit, unit, [model=Model]),
                ps_frame(_, limit, [model=Model, kind=Kind, high=High]),
                get_assoc(Sensor, Values, Value),
                Value > High
            ),
            Over),
    findall(Sensor, ps_frame(_, alarm, [sensor=Sensor]), Alarms),
    msort(Over, Sorted),
    msort(Alarms, Sorted).
