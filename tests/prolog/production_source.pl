% library(production): rules written in a source file.

:- use_module(library(production)).

count_down @
    frame(Counter, counter, [n=N]), {N > 0}
==> {Next is N - 1}, modify(Counter, [n=Next]).

limit(3).

too_high @ priority(1),
    frame(Counter, counter, [n=N]), {limit(Limit), N > Limit}
==> modify(Counter, [n=Limit]).

start @ \+ frame(_, counter, []) ==> make(counter, [n=10]).

refused(Term, Formal, Culprit) :-
    catch(( expand_term(Term, _), fail ), error(Formal, context(Culprit, _)), true).

% Loads File with these rules in it, and counts the firings that follow.
firings_after_loading(File, Rules, Firings) :-
    open(File, write, Stream),
    forall(member(Term, [(:- use_module(library(production)))|Rules]),
           format(Stream, '~q.~n', [Term])),
    close(Stream),
    consult(File),
    ps_run([fired(Firings)]).

test(source_rules_fire_by_priority_and_outlive_a_reset) :-
    forall(between(1, 2, _),
           (   ps_reset,
               ps_run([fired(5)]),
               ps_frame(_, counter, [n=0])
           )).
test(a_reset_forgets_added_rules) :-
    ps_reset,
    ps_rule(extra, [], []),
    ps_run([fired(6)]),
    ps_reset,
    ps_run([fired(5)]).
test(a_bad_source_rule_is_refused_by_name_as_it_loads) :-
    refused((r @ frame(_, a, []) ==> explode), domain_error(rule_action, explode), rule(r)),
    refused((r @ frame(_, a, [])), domain_error(rule, _), rule(r)),
    refused((r @ priority(high) ==> halt), type_error(integer, high), rule(r)).
test(loading_a_file_again_replaces_its_rules) :-
    ps_reset,
    ps_run([]),
    tmp_file(rules, File),
    Kept = (kept @ frame(_, counter, []) ==> true),
    firings_after_loading(File, [Kept, (dropped @ frame(_, counter, []) ==> true)], 2),
    firings_after_loading(File, [Kept, (added @ true ==> true)], 1),
    ps_frame(Counter, counter, []),
    ps_modify(Counter, []),
    firings_after_loading(File, [], 0),
    delete_file(File).
