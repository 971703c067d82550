% JSON as terms: reading, the layout of what is written, and faults.

:- use_module(library(http/json)).

:- multifile json:json_write_hook/4.

json:json_write_hook(cents(Cents), Stream, _, _) :-
    format(Stream, '~2d', [Cents]).

reads(Text, Options, Expected) :-
    call_det(atom_json_term(Text, Term, Options), true),
    Term == Expected.

writes(Term, Options, Expected) :-
    call_det(atom_json_term(Text, Term, Options), true),
    Text == Expected.

rejected(Text, Cause, Line) :-
    catch(atom_json_term(Text, _, []), error(syntax_error(Found), stream(_, At, _, _)), true),
    Found-At == Cause-Line.

nested(Depth, Term) :-
    (   Depth =:= 0
    ->  Term = []
    ;   Term = [Inner],
        Below is Depth - 1,
        nested(Below, Inner)
    ).

test(objects_lists_and_constants) :-
    reads('{"a": [true, false, null], "1": {}}', [],
          json([a = [@(true), @(false), @(null)], '1' = json([])])),
    reads('[null,true,false]', [null(n), true(t), false(f)], [n, t, f]).

test(numbers) :-
    reads('[0, -7, 1.5, 1e3, 1E+2, -1.5e-2, 12345678901234567890123]', [],
          [0, -7, 1.5, 1000.0, 100.0, -0.015, 12345678901234567890123]).

test(escapes_and_surrogate_pairs) :-
    reads('"\\"\\\\\\/\\n\\t\\u00e9\\ud83d\\ude00"', [], '"\\/\n\t\xe9\\x1f600\').

test(text_as_people_save_it) :-
    reads('\xfeff\{\r\n\t"a": [1,],\r\n}\r\n\r\n', [], json([a = [1]])).

test(nothing_after_a_value_is_read) :-
    open_string('12 [1]x ', Stream),
    json_read(Stream, 12),
    get_char(Stream, ' '),
    json_read(Stream, [1]),
    get_char(Stream, x),
    json_read(Stream, over, [end_of_file(over)]).

test(a_fault_names_its_cause_and_its_line) :-
    rejected('\n[1,\n x]', json(illegal_json), 3),
    rejected('[1 2]', json(illegal_array), 1),
    rejected('{"a":1', json(illegal_object), 1),
    rejected('"abc', json(eof_in_string), 1),
    rejected('"\\ud83dx"', json(illegal_string_escape), 1),
    rejected(tru, json(json_expected(true)), 1),
    rejected('[1-2]', illegal_number, 1),
    rejected(' ', json(unexpected_end_of_file), 1).

test(what_fits_takes_one_line) :-
    writes(json([a = 1, b-[1, json([c = d])], e([])]), [],
           '{"a":1, "b": [1,  {"c":"d"} ], "e": []}').

test(what_does_not_fit_takes_a_line_for_each_part) :-
    writes(json([a = 1, b = [1, 2]]), [width(10)], '{\n  "a":1,\n  "b": [1, 2 ]\n}'),
    writes([[[1]]], [width(1), step(4)], '[\n    [\n\t[\n\t    1\n\t]\n    ]\n]').

test(strings_are_escaped) :-
    writes('"\\\n\x1\</', [], '"\\"\\\\\\n\\u0001<\\/"').

test(other_terms_are_errors_unless_they_are_to_be_spelled) :-
    catch(writes(f(x), [], _), error(type_error(json_term, Found), _), true),
    Found == f(x),
    writes([f('A'), #(1)], [serialize_unknown(true)], '["f(\'A\')", "1" ]').

test(a_hook_writes_its_own_terms) :-
    writes([cents(150)], [], '[1.50 ]').

test(json_terms_are_recognised) :-
    is_json_term(json([a = [x, 1, @(null)]])),
    \+ is_json_term(json([a-1])),
    \+ is_json_term([_]).

test(deep_nesting_is_written_and_read) :-
    nested(20000, Term),
    atom_json_term(Text, Term, [width(0)]),
    reads(Text, [], Term).
