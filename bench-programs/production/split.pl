% Reads a profile of a run, and splits its matching into tests and the upkeep of memories.
%
%   aipl profile bench-programs/production/{seating,measure}.pl --format callgrind \
%       -g 'run_with(rete)' | aipl bench-programs/production/split.pl -g main
%
% As in the paper, upkeep is making, deleting and looking up the kept matches. Tests are the
% rest of matching: finding a frame's conditions, comparing slots, and running {Test}.

main :-
    calls(none, none, Calls),
    maplist(cycles(Calls), [matching, agenda, writing, sweeping, reading],
            [Matching, Agenda, Writing, Sweeping, Reading]),
    (   Matching > 0
    ->  true
    ;   throw(error(domain_error(profile, user_input), context(main/0, 'it shows no matching')))
    ),
    Total is Matching - Agenda + Sweeping,
    Changing is 100 * (Writing + Sweeping) / Total,
    Looking is 100 * Reading / Total,
    Upkeep is Changing + Looking,
    Tests is 100 - Upkeep,
    format('tests ~0f%, upkeep ~0f% (changing ~0f%, looking up ~0f%) of ~D cycles~n',
           [Tests, Upkeep, Changing, Looking, Total]).

% The calls from Caller to Callee, with all that they call in turn, belong to a Share.
share(matching, _, 'production_match:match_change/4').
share(matching, _, 'production_match:fill_network/4').
share(matching, _, 'production_match:confirm/2').
share(agenda, _, 'production_agenda:agenda_add/4').
share(writing, _, 'production_match:store/4').
share(writing, _, 'production_match:stored/3').
share(writing, _, 'production_match:unstore/4').
share(sweeping, _, 'production_match:sweep_network/3').
share(reading, 'production_match:step/3', 'production_table:table_match/6').
share(reading, 'production_match:step/3', 'production_slots:key_hash/2').

cycles(Calls, Share, Total) :-
    aggregate_all(sum(Cycles),
                  (   share(Share, Caller, Callee),
                      member(call(Caller, Callee, Cycles), Calls),
                      Caller \== Callee
                  ),
                  Total).

% A call is a line `cfn=(N) Callee`, a line `calls=...`, and a line whose second word is its cycles.
calls(Caller, Callee, Calls) :-
    (   words([First|Rest])
    ->  (   sub_atom(First, 0, _, _, 'fn=')
        ->  atomic_list_concat(Rest, ' ', Name),
            calls(Name, none, Calls)
        ;   sub_atom(First, 0, _, _, 'cfn=')
        ->  atomic_list_concat(Rest, ' ', Name),
            calls(Caller, Name, Calls)
        ;   sub_atom(First, 0, _, _, 'calls=')
        ->  words([_, Text|_]),
            atom_number(Text, Cycles),
            Calls = [call(Caller, Callee, Cycles)|Later],
            calls(Caller, none, Later)
        ;   calls(Caller, Callee, Calls)
        )
    ;   Calls = []
    ).

words(Words) :-
    read_line_to_codes(user_input, Codes),
    Codes \== end_of_file,
    atom_codes(Line, Codes),
    atomic_list_concat(Words, ' ', Line).
