% Prints a benchmark's rules and frames as a CLIPS program, so that both run the same rules.
%
%   aipl bench-programs/production/{plant,clips}.pl -g write_clips > plant.clp
%   clips -f2 plant.clp
%
% The program prints its firings and the time of its run. It covers what the benchmarks use:
% atoms and integers, constant classes, comparisons, and `is` in actions.

write_clips :-
    usual_size(Size),
    write_clips(Size).

write_clips(Size) :-
    findall(Rule, benchmark_rule(Rule), Rules),
    findall(frame(Name, Class, Slots), initial_frame(Size, Name, Class, Slots), Frames),
    write_templates(Rules, Frames),
    format('(set-strategy lex)~n(set-fact-duplication TRUE)~n'),
    forall(member(Rule, Rules), write_rule(Rule)),
    % One construct each, since CLIPS reads a long command in quadratic time.
    forall(nth1(Index, Frames, Frame),
           ( format('(deffacts f~d ', [Index]), write_fact(Frame), format(')~n') )),
    format('(watch statistics)~n(set-reset-globals FALSE)~n'),
    % The reset matches the first frames, which ps_run/1 does too.
    format('(defglobal ?*start* = (time))~n(reset)~n(run)~n'),
    format('(printout t "seconds " (- (time) ?*start*) crlf)~n(exit)~n').

benchmark_rule(rule(Name, Priority, Conditions, Actions)) :-
    production_source:rule(source(Name, Priority, _, Conditions, Actions)).

write_templates(Rules, Frames) :-
    findall(Class-Key,
            (   (   member(frame(_, Class, Slots), Frames)
                ;   member(rule(_, _, _, Actions), Rules),
                    member(make(Class, Slots), Actions)
                ),
                member(Key=_, [name=_|Slots])
            ),
            Pairs),
    sort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Templates),
    forall(member(Class-Keys, Templates),
           (   format('(deftemplate ~w', [Class]),
               forall(member(Key, Keys), format(' (slot ~w_)', [Key])),
               format(')~n')
           )).

write_rule(rule(Name, Priority, Conditions, Actions)) :-
    maplist(name_slot(Conditions), Conditions, Named),
    numbervars(Named-Actions, 0, _),
    format('(defrule ~w (declare (salience ~d))~n', [Name, Priority]),
    forall(member(Condition, Named), ( write_condition(Condition, Actions), nl )),
    format('=>~n'),
    forall(member(Action, Actions), ( write_action(Action), nl )),
    format(')~n').

% A frame's name is a slot only in the conditions that join on it.
name_slot(Conditions, Condition, Named) :-
    (   Condition = frame(Name, Class, Slots),
        ( member(frame(_, _, Others), Conditions) ; member(\+ frame(_, _, Others), Conditions) ),
        member(_=Value, Others),
        Value == Name
    ->  Named = frame(Name, Class, [name=Name|Slots])
    ;   Named = Condition
    ).

write_condition(frame(Name, Class, Slots), Actions) :-
    (   ( memberchk(modify(Name, _), Actions) ; memberchk(remove(Name), Actions) )
    ->  format('?fact~q <- ', [Name])
    ;   true
    ),
    write_fact(frame(_, Class, Slots)).
write_condition(\+ frame(_, Class, Slots), _) :-
    format('(not '),
    write_fact(frame(_, Class, Slots)),
    format(')').
write_condition({Test}, _) :-
    format('(test '),
    write_expression(Test),
    format(')').

write_action(make(Class, Slots)) :-
    format('(assert '),
    write_fact(frame(_, Class, Slots)),
    format(')').
write_action(modify(Name, Slots)) :-
    format('(modify ?fact~q', [Name]),
    write_slots(Slots).
write_action(remove(Name)) :-
    format('(retract ?fact~q)', [Name]).
write_action({Goal}) :-
    (   Goal = (First, Rest)
    ->  write_action({First}),
        write_action({Rest})
    ;   write_expression(Goal)
    ).

write_fact(frame(Name, Class, Slots)) :-
    format('(~w', [Class]),
    (   var(Name)
    ->  write_slots(Slots)
    ;   write_slots([name=Name|Slots])
    ).

% The underscore keeps slot names clear of the words that CLIPS reserves.
write_slots(Slots) :-
    forall(member(Key=Value, Slots),
           (   format(' (~w_ ', [Key]),
               write_expression(Value),
               format(')')
           )),
    format(')').

write_expression(Term) :-
    (   atomic(Term)
    ->  write(Term)
    ;   Term = '$VAR'(_)
    ->  format('?~q', [Term])
    ;   Term =.. [Operator, Left, Right],
        (   memberchk(Operator-Function,
                      [(',')-and, (is)-bind, (\==)-neq, (=:=)-(=), (=<)-(<=), (//)-(div)])
        ->  true
        ;   Function = Operator
        ),
        format('(~w ', [Function]),
        write_expression(Left),
        format(' '),
        write_expression(Right),
        format(')')
    ).
