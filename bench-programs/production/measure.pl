% Runs the benchmark loaded before it under each matcher, and checks the result.
%
%   aipl bench-programs/production/{seating,measure}.pl -g compare_matchers
%
% The figures cover ps_run/1: planning, building the network, and all matching and firing.

compare_matchers :-
    usual_size(Size),
    compare_matchers(Size).

compare_matchers(Size) :-
    maplist(measure(Size), [rete, treat, balanced], Results),
    aggregate_all(min(Cycles), member(result(_, _, Cycles, _), Results), Best),
    format('matcher~t~10|~tfirings~9+~tcycles~16+~tof best~9+~tseconds~9+~n'),
    forall(member(result(Matcher, Firings, Cycles, Seconds), Results),
           (   Ratio is Cycles / Best,
               format('~w~t~10|~t~D~9+~t~D~16+~t~2f~9+~t~3f~9+~n',
                      [Matcher, Firings, Cycles, Ratio, Seconds])
           )).

measure(Size, Matcher, result(Matcher, Firings, Cycles, Seconds)) :-
    load_frames(Size),
    statistics(cputime, Start),
    statistics(cycles, Before),
    ps_run([match(Matcher), fired(Firings)]),
    statistics(cycles, After),
    statistics(cputime, End),
    Cycles is After - Before,
    Seconds is End - Start,
    (   correct(Size)
    ->  true
    ;   throw(wrong_result(Matcher))
    ).

load_frames(Size) :-
    ps_reset,
    forall(initial_frame(Size, Name, Class, Slots), ps_make(Name, Class, Slots)).

% One run and nothing else, for the profiler.
run_with(Matcher) :-
    usual_size(Size),
    load_frames(Size),
    ps_run([match(Matcher)]).
