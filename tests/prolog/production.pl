% library(production): working memory, rules, conflict resolution and bad input.

:- use_module(library(production)).

:- dynamic(logged/1).
:- dynamic(armed/0).

% Runs Goal from an empty memory under each matcher, which it gets as Match.
each_matcher(Match, Goal) :-
    forall(member(Match, [match(rete), match(treat), match(balanced)]), ( fresh, Goal )).

fresh :-
    ps_reset,
    retractall(logged(_)).

log(Item) :-
    assertz(logged(Item)).

% What has been logged since the last look.
log_is(Expected) :-
    findall(Item, retract(logged(Item)), Items),
    Items == Expected.

raises(Goal, Formal, Culprit) :-
    catch(( Goal, fail ), error(Found, context(Blamed, _)), true),
    subsumes_term(Formal-Culprit, Found-Blamed).

items(Count) :-
    forall(between(1, Count, N), ps_make(N, item, [n=N])).

cycles(Goal, Cycles) :-
    statistics(cycles, Before),
    once(Goal),
    statistics(cycles, After),
    Cycles is After - Before.

explanation(Rule, Text) :-
    with_output_to(atom(Text), ps_explain(Rule)).

mentions(Text, Phrase) :-
    once(sub_atom(Text, _, _, _, Phrase)).

cost_of_changes(Count, Match, Cycles) :-
    fresh,
    forall(between(1, Count, N), ( ps_make(N, item, [n=N]), ps_make(_, tag, [item=N]) )),
    ps_rule(r, [frame(I, item, [n=0]), frame(_, tag, [item=I])], [modify(I, [n=I])]),
    ps_run([Match]),
    cycles(forall(between(1, 20, N), ( ps_modify(N, [n=0]), ps_run([Match, fired(1)]) )), Cycles).

interrupt_once :-
    (   retract(armed)
    ->  throw(interrupt)
    ;   true
    ).

test(a_change_names_only_its_slots) :-
    fresh,
    ps_make(pump, machine, [state=on, heat=20]),
    ps_modify(pump, [owner=ann, state=off]),
    ps_frame(pump, Class, Slots),
    Class-Slots == machine-[state=off, heat=20, owner=ann],
    ps_frame(pump, _, [heat=20]),
    \+ ps_frame(pump, _, [colour=_]).
test(fresh_names_avoid_those_in_use) :-
    fresh,
    ps_make(frame_2, thing, []),
    ps_make(Name, thing, []),
    atom(Name),
    findall(Each, ps_frame(Each, thing, _), [frame_2, Name]),
    Name \== frame_2.
test(frames_survive_backtracking) :-
    fresh,
    \+ ( ps_make(at(1, 2), point, [tags=[a, f(1.5)]]), fail ),
    ps_frame(at(1, Y), point, [tags=[_, Tag]]),
    Y-Tag == 2-f(1.5).
test(a_removed_name_can_be_used_again) :-
    fresh,
    ps_make(x, old, []),
    ps_remove(x),
    \+ ps_frame(x, _, _),
    ps_make(x, new, []),
    findall(Class, ps_frame(_, Class, _), [new]).
test(frames_can_be_removed_while_they_are_listed) :-
    fresh,
    items(100),
    forall(ps_frame(N, item, _), ( Next is N + 1, ps_remove(Next) )),
    findall(N, ps_frame(N, _, _), Left),
    findall(N, ( between(1, 100, N), N mod 2 =:= 1 ), Left).
test(bad_changes_are_refused_and_change_nothing) :-
    fresh,
    ps_make(x, thing, [a=1]),
    raises(ps_make(x, other, []), permission_error(create, frame, x), ps_make/3),
    raises(ps_make(y, _, []), instantiation_error, ps_make/3),
    raises(ps_make(y, thing, [a-1]), type_error(slot, a-1), ps_make/3),
    raises(ps_make(y, thing, [a=1, a=2]), domain_error(_, a), ps_make/3),
    raises(ps_modify(x, [a=2, b=f(_)]), instantiation_error, ps_modify/2),
    raises(ps_modify(y, []), existence_error(frame, y), ps_modify/2),
    raises(ps_remove(y), existence_error(frame, y), ps_remove/1),
    findall(Name-Slots, ps_frame(Name, _, Slots), [x-[a=1]]).
test(a_cyclic_value_is_refused) :-
    fresh,
    Loop = f(Loop),
    raises(ps_make(_, thing, [a=Loop]), representation_error(_), ps_make/3).
test(an_instantiation_fires_once_until_its_frame_changes) :-
    each_matcher(Match, (
        ps_rule(r, [frame(Name, item, [])], [{log(Name)}]),
        items(3),
        ps_run([Match, fired(3)]),
        ps_run([Match, fired(0)]),
        ps_modify(2, []),
        ps_run([Match]),
        log_is([3, 2, 1, 2])
    )).
test(a_run_goes_on_after_a_limit_or_a_halt_with_any_matcher) :-
    fresh,
    items(4),
    ps_rule(stop, [frame(3, item, [])], [halt, {log(stop)}]),
    ps_rule(r, [frame(Name, item, [])], [{log(Name)}]),
    ps_run([limit(0), fired(0)]),
    ps_run([match(rete), limit(1), fired(1)]),
    ps_run([match(treat), fired(1)]),
    ps_run([fired(3)]),
    log_is([4, stop, 3, 2, 1]).
test(lex_prefers_the_newest_frame_and_mea_the_newest_first_frame) :-
    forall(member(Strategy-Order, [lex-[old, new], mea-[new, old]]), (
        fresh,
        ps_make(old, goal, [needs=b]),
        ps_make(new, goal, [needs=a]),
        ps_make(a, fact, []),
        ps_make(b, fact, []),
        ps_rule(r, [frame(Goal, goal, [needs=Fact]), frame(Fact, fact, [])], [{log(Goal)}]),
        ps_run([strategy(Strategy)]),
        log_is(Order)
    )).
test(priority_then_specificity_then_rule_order_decide) :-
    fresh,
    items(1),
    ps_rule(first, [frame(_, item, [])], [{log(first)}]),
    ps_rule(second, [frame(_, item, [])], [{log(second)}]),
    ps_rule(specific, [frame(_, item, [n=1])], [{log(specific)}]),
    ps_rule(urgent, [], [{log(urgent)}], [priority(1)]),
    ps_run([]),
    log_is([urgent, specific, first, second]).
test(a_negation_holds_again_when_its_last_blocker_goes) :-
    each_matcher(Match, (
        ps_rule(r, [frame(N, item, []), \+ frame(_, lock, [on=N]), frame(_, go, [])], [{log(N)}]),
        items(1),
        ps_make(go, go, []),
        ps_run([Match, fired(1)]),
        ps_make(a, lock, [on=1]),
        ps_make(b, lock, [on=1]),
        ps_modify(go, []),
        ps_remove(a),
        ps_modify(b, [colour=red]),
        ps_run([Match, fired(0)]),
        ps_modify(b, [on=2]),
        ps_run([Match, fired(1)])
    )).
test(patterns_look_inside_values_and_tests_feed_later_conditions) :-
    each_matcher(Match, (
        ps_rule(r, [frame(A, cell, [at=p(X, Y)]), {Z is X + 1}, frame(B, _, [at=p(Z, Y)])],
                [{log(A-B)}]),
        ps_make(b, wall, [at=p(2, north)]),
        ps_run([Match]),
        ps_make(a, cell, [at=p(1, north)]),
        ps_make(c, cell, [at=p(0, south)]),
        ps_make(d, wall, [at=p(1, south)]),
        ps_run([Match]),
        log_is([c-d, a-b])
    )).
test(a_test_gives_only_its_first_answer) :-
    each_matcher(Match, (
        ps_rule(r, [{member(N, [2, 1])}, frame(N, item, [])], [{log(N)}]),
        ps_run([Match]),
        items(2),
        ps_run([Match]),
        log_is([2])
    )).
test(an_action_can_compute_its_slots) :-
    fresh,
    ps_rule(r, [], [{Slots = [a=1], atom_concat(b, c, Key)}, make(x, Slots), make(y, [Key=2])]),
    ps_run([]),
    findall(Class-All, ps_frame(_, Class, All), [x-[a=1], y-[bc=2]]).
test(a_rule_replaces_one_of_its_name_even_while_running) :-
    fresh,
    items(2),
    ps_rule(r, [frame(N, item, [])], [{log(N), ps_rule(r, [frame(1, _, [])], [{log(new)}])}]),
    ps_run([]),
    log_is([2, new]).
test(bad_rules_are_refused_by_name) :-
    fresh,
    Item = frame(_, item, []),
    raises(ps_rule(r, [Item], [make(a, [v=_])]), instantiation_error, rule(r)),
    raises(ps_rule(r, [\+ frame(X, a, [])], [remove(X)]), instantiation_error, rule(r)),
    raises(ps_rule(r, [Item, {_ > 1}], []), instantiation_error, rule(r)),
    raises(ps_rule(r, [Item], [explode]), domain_error(rule_action, explode), rule(r)),
    raises(ps_rule(r, [item], []), domain_error(rule_condition, item), rule(r)),
    raises(ps_rule(r, [frame(_, a, [v])], []), type_error(slot, v), rule(r)),
    raises(ps_rule(r, Item, []), type_error(list, _), rule(r)),
    raises(ps_rule(r, [], [{1}]), type_error(callable, 1), rule(r)),
    raises(ps_rule(r, [], [], [priority(high)]), domain_error(_, _), rule(r)),
    raises(ps_explain(r), existence_error(rule, r), _).
test(bad_options_are_refused) :-
    forall(member(Option, [match(leaps), strategy(depth), limit(-1), fast]),
           raises(ps_run([Option]), domain_error(run_option, Option), ps_run/1)).
test(an_error_in_an_action_keeps_what_was_done_and_the_run_can_go_on) :-
    each_matcher(Match, (
        items(1),
        ps_rule(bad, [frame(_, item, [])], [make(a, []), remove(ghost), make(b, [])]),
        ps_rule(good, [frame(_, a, [])], [{log(good)}]),
        raises(ps_run([Match]), existence_error(frame, ghost), rule(bad)),
        findall(Class, ps_frame(_, Class, _), [item, a]),
        ps_run([Match]),
        log_is([good])
    )).
test(an_action_that_fails_is_an_error) :-
    fresh,
    ps_rule(r, [], [{1 > 2}]),
    raises(ps_run([]), goal_failed(1 > 2), rule(r)).
test(a_test_raises_only_where_the_conditions_before_it_hold) :-
    each_matcher(Match, (
        ps_rule(r, [frame(N, cell, [v=V]), frame(_, numeric, [cell=N]), {V > 0}], []),
        ps_make(a, cell, [v=text]),
        ps_run([Match, fired(0)]),
        ps_make(_, numeric, [cell=a]),
        raises(ps_run([Match]), type_error(evaluable, _), rule(r)),
        ps_modify(a, [v=1]),
        ps_run([Match, fired(1)])
    )).
test(an_error_in_a_test_that_binds_is_raised_by_the_next_run) :-
    each_matcher(Match, (
        ps_rule(r, [frame(_, cell, [v=V]), {N is 2 // V}, frame(N, item, [])], []),
        items(2),
        ps_run([Match]),
        ps_make(_, cell, [v=0]),
        ps_make(_, cell, [v=1]),
        raises(ps_run([Match]), evaluation_error(zero_divisor), rule(r)),
        ps_run([Match, fired(1)])
    )).
test(an_interrupted_change_is_matched_in_full_later) :-
    each_matcher(Match, (
        items(3),
        ps_rule(r, [frame(_, go, [n=G]), frame(N, item, []), {interrupt_once, N > G}], []),
        ps_run([Match]),
        assertz(armed),
        catch(( ps_make(go, go, [n=0]), fail ), interrupt, true),
        ps_run([Match, fired(3)])
    )).
test(a_test_may_not_change_memory_nor_an_action_start_a_run) :-
    fresh,
    ps_rule(r, [{ps_make(_, a, [])}], []),
    raises(ps_run([]), permission_error(_, _, _), rule(r)),
    \+ ps_frame(_, _, _),
    ps_rule(r, [], [{ps_run([])}]),
    raises(ps_run([]), permission_error(_, _, _), rule(r)).
test(many_frames_under_one_key_are_all_joined_and_all_forgotten) :-
    each_matcher(Match, (
        ps_rule(eat, [frame(_, go, []), frame(N, item, [])], [remove(N)]),
        ps_rule(done, [frame(_, go, []), \+ frame(_, item, [])], [{log(done)}]),
        items(300),
        ps_make(_, go, []),
        ps_run([Match, fired(301)]),
        items(20),
        ps_run([Match, fired(21)]),
        log_is([done, done])
    )).
test(matches_outlive_a_long_run_of_changes) :-
    each_matcher(Match, (
        items(30),
        ps_make(clock, clock, [t=0]),
        ps_rule(tick, [frame(clock, clock, [t=T]), {T < 5000}],
                [{U is T + 1}, modify(clock, [t=U])]),
        ps_rule(r, [frame(_, item, [n=N]), frame(_, item, [n=N]), frame(_, clock, [t=5000])], []),
        ps_run([Match, fired(5030)])
    )).
test(explain_groups_conditions_that_share_variables) :-
    fresh,
    ps_rule(r, [frame(_, a, [x=X]), frame(_, b, []), frame(_, c, [x=X]), \+ frame(X, d, [])], []),
    explanation(r, Text),
    atomic_list_concat([_, First, Second, Third], '\ngroup ', Text),
    maplist(mentions(First), ['a,[x=B]', 'c,[x=B]', keeping, 'matching again']),
    mentions(Second, 'b,[]'),
    mentions(Third, '\\+frame(B,d,[])').
test(balanced_learns_to_keep_a_costly_join_that_never_changes) :-
    fresh,
    items(200),
    forall(between(200, 400, N), ps_make(_, order, [n=N])),
    ps_make(clock, clock, [t=0]),
    ps_rule(r, [frame(clock, clock, []), frame(_, item, [n=N]), frame(_, order, [n=N])], []),
    forall(between(1, 400, T), ( ps_modify(clock, [t=T]), ps_run([fired(1)]) )),
    explanation(r, Text),
    mentions(Text, 'keep the joins'),
    ps_make(_, order, [n=1]),
    ps_run([fired(1)]),
    ps_remove(200),
    ps_modify(clock, []),
    ps_run([fired(1)]).
test(balanced_keeps_nothing_for_a_frame_found_by_name) :-
    fresh,
    items(50),
    ps_rule(r, [frame(_, order, [item=N]), frame(N, item, [])], []),
    explanation(r, Text),
    mentions(Text, 'join again'),
    mentions(Text, 'match again').
test(a_change_costs_about_the_same_among_thirty_times_the_frames) :-
    each_matcher(Match, (
        cost_of_changes(50, Match, Few),
        cost_of_changes(1500, Match, Many),
        Many < 1.5 * Few
    )).
