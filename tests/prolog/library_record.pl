% library(record).

:- include('../common/checks.pl').
:- use_module(library(record)).

:- record point(x:integer=0, y:integer=0, label),
          line(from:point, to:point, marks:list(atom)=[]).
:- record counter(count:nonneg=0).

test(fields_start_at_their_defaults) :-
    default_point(Default),
    Default =@= point(0, 0, _),
    make_point([label(a), y(2), y(3)], Point),
    Point == point(0, 3, a).
test(unknown_fields_fail_or_are_left_over) :-
    \+ make_point([z(1)], _),
    make_point([z(1), x(1), y=2], point(1, 0, _), Rest),
    Rest == [z(1), y=2].
test(fields_are_read_by_name) :-
    point_y(point(1, 2, a), 2),
    findall(Name-Value, point_data(Name, point(1, 2, a), Value), [x-1, y-2, label-a]).
test(setting_gives_a_new_record) :-
    set_x_of_point(5, point(1, 2, a), point(5, 2, a)),
    set_point_field(label(b), point(1, 2, a), point(1, 2, b)),
    set_point_fields([x(3), y(4)], point(1, 2, a), point(3, 4, a)).
test(assignment_changes_one_record_only) :-
    default_counter(Counter),
    \+ \+ set_count_of_counter(1, Counter),
    counter_count(Counter, 0),
    \+ \+ nb_set_count_of_counter(2, Counter),
    counter_count(Counter, 2),
    default_counter(counter(0)).
test(setting_checks_the_type) :-
    raises(make_point([x(a)], _), type_error(integer, a)),
    raises(set_y_of_point(_, point(1, 2, a), _), instantiation_error),
    raises(make_line([marks([1])], _), type_error(atom, 1)).
test(record_is_a_type_for_later_records) :-
    make_line([from(point(0, 0, a)), to(point(1, 1, b))], Line),
    is_line(Line),
    \+ is_point(point(a, 1, b)),
    \+ is_point(_),
    raises(make_line([to(here)], _), type_error(record(user:point), here)).
test(declarations_can_be_looked_up) :-
    current_record(counter, Spec),
    Spec == counter(count:nonneg=0),
    findall(Indicator, current_record_predicate(counter, Indicator), Indicators),
    length(Indicators, 12),
    forall(member(Indicator, Indicators), current_predicate(Indicator)).
test(record_is_only_a_directive_and_names_are_atoms) :-
    raises(record(late(a)), context_error(nodirective, _)),
    raises(expand_term((:- record bad(1)), _), type_error(atom, 1)).
