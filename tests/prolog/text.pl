% Atoms, characters and numbers as text; flags and statistics.

:- include('../common/checks.pl').

gives(Template, Goal, Expected) :-
    findall(Template, Goal, Answers),
    Answers =@= Expected.

% sub_atom/5 by its definition, in the order that ISO gives.
part(Atom, Before, Length, After, Part) :-
    atom_chars(Atom, Chars),
    append(Front, Rest, Chars), append(Middle, Back, Rest),
    length(Front, Before), length(Middle, Length), length(Back, After),
    atom_chars(Found, Middle), Part = Found.

maybe_given(_, _).
maybe_given(Values, Value) :- member(Value, Values).

test(lengths_and_codes_count_characters) :-
    atom_length('日本語', 3), atom_codes(A, [0x1F600]), atom_length(A, 1), char_code(é, 233).
test(sub_atom_meets_its_definition_in_every_mode) :-
    forall(( member(Atom, ['', abab, 'éaéé']),
             maplist(maybe_given([0, 1, 2]), [B, L, A]), maybe_given(['', ab, é], Part) ),
           ( findall(B-L-A-Part, part(Atom, B, L, A, Part), Expected),
             gives(B-L-A-Part, sub_atom(Atom, B, L, A, Part), Expected) )).
test(sub_atom_with_one_variable_twice) :-
    gives(Part, sub_atom(abc, N, _, N, Part), [abc, b]).
test(atom_concat_splits_between_characters) :-
    gives(X+Y, atom_concat(X, Y, 'aé'), [''+'aé', a+é, 'aé'+'']),
    atom_concat(Z, Z, abab), Z == ab.
test(numbers_are_not_atoms) :-
    raises(atom_length(1, _), type_error(atom, 1)),
    raises(atom_concat(a, 1, _), type_error(atom, 1)).
test(spellings_are_checked) :-
    raises(atom_chars(abc, [1|_]), type_error(character, 1)),
    raises(atom_codes(_, [a]), type_error(integer, a)),
    raises(atom_codes(_, [0xD800]), representation_error(character_code)),
    Cycle = [a|Cycle], raises(atom_chars(_, Cycle), type_error(list, _)).
test(number_chars_reads_a_complete_list) :-
    number_chars(1, [' ', '0', '1']), number_chars(12, [X, '2']), X == '1',
    raises(number_chars(_, ['1', a]), syntax_error(_)).
test(atom_number_fails_quietly) :-
    atom_number('0x1A', 26), atom_number('-2.5', -2.5),
    \+ atom_number(a, _), \+ atom_number('', _), \+ atom_number(' 1', _).
test(name_prefers_a_number) :-
    name(X, "12"), X == 12, name(Y, "12a"), Y == '12a'.
test(lists_are_joined_and_split) :-
    atomic_list_concat([a, 1, 2.5], 'a12.5'), atomic_list_concat([a, b], ', ', 'a, b'),
    atomic_list_concat(Parts, ',', 'a,,1'), Parts == [a, '', '1'],
    raises(atomic_list_concat([a, _], _), instantiation_error),
    raises(atomic_list_concat(_, '', abc), domain_error(non_empty_atom, '')).
test(case_follows_unicode) :-
    upcase_atom('éa', 'ÉA'), downcase_atom('ÉA', 'éa'), char_type('É', upper(é)).
test(character_types_run_backward) :-
    gives(C, char_type(C, digit(7)), ['7']), gives(C, code_type(C, upper(0'a)), [0'A]),
    findall(Type, char_type('7', Type), Types), memberchk(xdigit(7), Types).
test(fixed_flags_refuse_change) :-
    raises(set_prolog_flag(bounded, true), permission_error(modify, flag, bounded)),
    raises(set_prolog_flag(bounded, maybe), domain_error(flag_value, bounded+maybe)).
test(flags_are_enumerated) :-
    gives(Flag, current_prolog_flag(Flag, toward_zero), [integer_rounding_function]).
test(flag_keeps_its_count) :-
    flag(visits, _, 0), forall(between(1, 3, _), flag(visits, N, N + 1)), flag(visits, 3, 3).
test(cycles_only_grow) :-
    statistics(cycles, Before), atom_length(abc, _), statistics(cycles, After), After > Before.
test(string_predicates_take_any_text_and_give_atoms) :-
    string_concat("a", 1, Joined), Joined == a1, string_upper(abc, "ABC"),
    split_string("1, b,,c ", ",", " ", Fields), Fields == ['1', b, '', c],
    split_string(" a   b ", " ", " ", Words), Words == [a, b], number_string(42, " 42\n").
test(normalize_space_leaves_single_spaces) :-
    normalize_space(atom(Normal), '  a \n b  '), Normal == 'a b'.
