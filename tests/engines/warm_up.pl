% Makes so many entry points hot that `auto` no longer takes the run for a short one.

warm_up :- between(1, 64001, _), warm_point(_), fail.
warm_up.

warm_point(1).
warm_point(2).
warm_point(3).
warm_point(4).
warm_point(5).
warm_point(6).
warm_point(7).
warm_point(8).
warm_point(9).
warm_point(10).
warm_point(11).
warm_point(12).
