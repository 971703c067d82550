% What programs written for other systems expect to find.

:- use_module(library(readutil)).
:- use_module(library(occurs), [sub_term/2]).

double(X, Y) :- integer(X), Y is 2 * X.

test(subterms_come_from_the_top_down) :-
    findall(Sub, sub_term(Sub, f(g(a), b)), [f(g(a), b), g(a), a, b]).
test(occurrences_tell_identity_from_unification) :-
    occurrences_of_var(X, f(X, _, g(X)), 2), occurrences_of_term(a, f(a, _, b), 2),
    free_of_var(X, f(_)), \+ free_of_term(a, f(_)).
test(subterms_are_mapped) :-
    mapsubterms(double, f(1, [a, 2], X), Term), Term == f(2, [a, 4], X).
test(records_keep_their_order) :-
    recordz(key, 2), recorda(key, 1), recordz(key, 3, Third), recordz(other(a), 4),
    findall(X, recorded(key, X), [1, 2, 3]), recorded(other(b), 4),
    erase(Third), findall(X, recorded(key, X), [1, 2]).
test(gnu_globals_start_at_zero) :-
    g_read(count, 0), ( g_inc(count), g_assignb(mark, on), fail ; g_inc(count, 2) ), g_read(mark, 0).
test(gnu_text_conversions) :-
    number_atom(12, '12'), number_atom(N, '1.5'), N == 1.5, writeq_to_atom('\'A\'+1', 'A' + 1),
    read_from_atom('f(X, X).', f(1, Y)), Y == 1, lower_upper(L, 'A'), L == a.
test(call_det_tells_whether_choices_are_left) :-
    findall(D, call_det(member(_, [a, b]), D), [false, true]).
test(tabling_is_refused_by_name) :-
    catch(table(p/1), error(permission_error(table, procedure, p/1), _), true).
