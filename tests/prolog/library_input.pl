% Reading whole files, lazy lists, and UTF-8.

:- use_module(library(pio)).

saved(Text) :-
    setup_call_cleanup(open('input.txt', write, Stream), write(Stream, Text), close(Stream)).

saved_lines(Count) :-
    with_output_to(atom(Text), forall(between(1, Count, Line), format('line ~d~n', [Line]))),
    saved(Text).

anything --> [].
anything --> [_], anything.

line_ends(Before, Count) -->
    (   [Code]
    ->  { Code =:= 0'\n -> After is Before + 1 ; After = Before },
        line_ends(After, Count)
    ;   { Count = Before }
    ).

test(a_file_is_read_up_to_a_tail) :-
    saved('a.\nb.'),
    read_file_to_codes('input.txt', Codes, [tail(End)]),
    Codes == [0'a, 0'., 0'\n, 0'b, 0'.|End],
    read_file_to_terms('input.txt', Terms, [tail(Tail)]),
    Terms == [a, b|Tail],
    read_file_to_string('input.txt', String, [encoding(utf8)]),
    atom_string('a.\nb.', String).

test(a_grammar_over_a_file_can_be_deterministic) :-
    saved_lines(1000),
    call_det(phrase_from_file(line_ends(0, Count), 'input.txt'), true),
    Count == 1000,
    saved(''),
    phrase_from_file([], 'input.txt').

test(backtracking_sees_the_same_text_again) :-
    saved_lines(300),
    aggregate_all(count, phrase_from_file(( anything, "00\n", anything ), 'input.txt'), 3).

test(only_what_the_grammar_looks_at_is_read) :-
    saved_lines(5000),
    open('input.txt', read, Stream),
    stream_to_lazy_list(Stream, Codes),
    append("line 1\n", _, Codes),
    line_count(Stream, Line),
    close(Stream),
    Line < 1000.

test(bytes_are_read_lazily_too) :-
    saved('\xe9\'),
    phrase_from_file(utf8_codes(Codes), 'input.txt', [type(binary)]),
    Codes == [0xe9].

test(a_syntax_error_has_its_place) :-
    saved_lines(300),
    catch(phrase_from_file(( anything, "line 20", "0", syntax_error(odd) ), 'input.txt'),
          error(syntax_error(odd), file(_, Line, Column, Count)), true),
    Line-Column-Count == 200-8-1691.

test(a_place_in_a_whole_list_is_counted_from_its_end) :-
    phrase(lazy_list_location(Location), "abc", _),
    Location == end_of_file-3.

test(utf8_goes_both_ways) :-
    Codes = [0x41, 0xe9, 0x20ac, 0x1f600],
    Bytes = [0x41, 0xc3, 0xa9, 0xe2, 0x82, 0xac, 0xf0, 0x9f, 0x98, 0x80],
    call_det(phrase(utf8_codes(Codes), Encoded), true),
    call_det(phrase(utf8_codes(Decoded), Bytes), true),
    Encoded-Decoded == Bytes-Codes,
    \+ phrase(utf8_codes(_), [0xc3, 0x41]).

test(a_long_line_is_read_lazily_and_has_columns) :-
    setup_call_cleanup(open('long.txt', write, Out), format(Out, 'x~n~*cb~*c', [9000, 0'a, 9000, 0'a]),
                       close(Out)),
    open('long.txt', read, In),
    stream_to_lazy_list(In, Codes),
    once(append(_, [0'b|Rest], Codes)),
    lazy_list_location(Location, Rest, _),
    line_position(In, Read),
    close(In),
    Location = file(_, 2, 9001, 9003),
    Read < 18000.
