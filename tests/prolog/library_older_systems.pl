% The libraries that come from older systems: writef, charsio, quintus and backcomp.

test(writef_takes_arguments_and_escapes) :-
    swritef(Text, '%w %q %d %s %n %r\\l\\65\\%%z', [x, 'A b', 1+2, [104, 105], 65, ab, 2]),
    atom_string('x \'A b\' +(1,2) hi A abab\nA%%z', Text).

test(writef_pads_to_a_width) :-
    swritef(Text, '%3l|%3r|%6C|%2R|%w', [a, b, c, long]),
    atom_string('a  |  b|   c  | long|%w', Text).

test(codes_are_written_up_to_a_tail) :-
    format_to_chars('~w', [a], Codes, Second),
    write_to_chars(f('B'), Second, Third),
    with_output_to_chars(write(Stream, c), Stream, Third, Fourth),
    number_to_chars(1.5, Fourth),
    atom_codes('af(B)c1.5', Codes).

test(codes_are_read_without_a_full_stop) :-
    read_from_chars("f(X, Y, X)", Term),
    Term =@= f(A, _, A),
    read_from_chars([], end_of_file).

test(functions_are_predicates) :-
    abs(-1, 1), pow(2, 3, 8), floor(1.5, 1), sqrt(4, 2.0).

test(genarg_enumerates) :-
    findall(Index-Argument, genarg(Index, f(a, b), Argument), [1-a, 2-b]).

test(midstring_takes_apart_and_puts_together) :-
    midstring(abc, b, ac, 1, 1, 1),
    midstring(Whole, b, ac, 1),
    Whole == abc.

test(exceptions_have_their_older_names) :-
    on_exception(Ball, raise_exception(a), true),
    Ball == a.

test(sorted_lists_merge) :-
    call_det(merge([1, 3], [1, 2], Merged), true),
    Merged == [1, 1, 2, 3],
    merge_set([1, 3], [1, 2], [1, 2, 3]).

test(text_has_its_older_names) :-
    sformat(Text, 'he~w', [llo]),
    substring(Text, 2, 3, Part),
    atom_string(ell, Part),
    concat(a, b, ab).

test(a_program_may_use_these_names_for_its_own_data) :-
    retractall(feature(_, _)),
    assertz(feature(size, large)),
    findall(Name, feature(Name, _), [size]).
