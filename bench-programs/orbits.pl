% Floating point: integrates the orbits of four planets and a star, and checks that the energy
% of the system is kept while the planets move.

bench :-
    findall(Body, initial(Body), Bodies),
    energy(Bodies, Before),
    simulate(200, 0.01, Bodies, Moved),
    energy(Moved, After),
    abs((After - Before) / Before) < 0.0001,
    Moved = [_, body(_, v(X, Y), _)|_],
    abs(X - cos(3.0)) < 0.05,
    abs(Y - sin(3.0)) < 0.05.

% body(Mass, Position, Velocity); planet N starts at angle N on a circle of radius N.
initial(body(1.0, v(0.0, 0.0), v(0.0, 0.0))).
initial(body(0.0005, v(X, Y), v(VX, VY))) :-
    between(1, 4, N),
    X is N * cos(N),
    Y is N * sin(N),
    VX is -sin(N) / sqrt(N),
    VY is cos(N) / sqrt(N).

% Leapfrog integration: half a drift, a kick, half a drift.
simulate(0, _, Bodies, Bodies) :- !.
simulate(Steps, Dt, Bodies0, Bodies) :-
    Half is Dt / 2,
    maplist(drift(Half), Bodies0, Bodies1),
    maplist(kick(Dt, Bodies1), Bodies1, Bodies2),
    maplist(drift(Half), Bodies2, Bodies3),
    Left is Steps - 1,
    simulate(Left, Dt, Bodies3, Bodies).

drift(Dt, body(Mass, Position0, Velocity), body(Mass, Position, Velocity)) :-
    add_scaled(Position0, Dt, Velocity, Position).

kick(Dt, Bodies, body(Mass, Position, Velocity0), body(Mass, Position, Velocity)) :-
    acceleration(Bodies, Position, v(0.0, 0.0), Acceleration),
    add_scaled(Velocity0, Dt, Acceleration, Velocity).

acceleration([], _, Total, Total).
acceleration([body(Mass, There, _)|Bodies], Here, Total0, Total) :-
    (   There == Here
    ->  Total1 = Total0
    ;   add_scaled(There, -1.0, Here, Offset),
        norm(Offset, Distance),
        Pull is Mass / (Distance * Distance * Distance),
        add_scaled(Total0, Pull, Offset, Total1)
    ),
    acceleration(Bodies, Here, Total1, Total).

energy([], 0.0).
energy([body(Mass, Position, Velocity)|Bodies], Energy) :-
    norm(Velocity, Speed),
    maplist(potential(Position), Bodies, Potentials),
    sum_list(Potentials, Potential),
    energy(Bodies, Others),
    Energy is Others + Mass * (Speed ** 2 / 2 + Potential).

potential(Here, body(Mass, There, _), Potential) :-
    add_scaled(There, -1.0, Here, Offset),
    norm(Offset, Distance),
    Potential is -Mass / Distance.

add_scaled(v(X0, Y0), Scale, v(DX, DY), v(X, Y)) :-
    X is X0 + Scale * DX,
    Y is Y0 + Scale * DY.

norm(v(X, Y), Norm) :-
    Norm is sqrt(X * X + Y * Y).
