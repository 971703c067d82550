% The libraries with real strings, and with SWI-Prolog's messages.

:- expects_dialect(swi).
:- use_module(library(dcg/basics)).
:- use_module(library(http/json)).

prolog:message(shop(Item)) --> ['no ~w'-[Item], nl, 'today'-[]].

test(file_names_may_be_strings) :-
    file_base_name("a/b/", b),
    file_directory_name("/a/", /),
    file_name_extension(Base, "pl", "a.pl"),
    Base == a,
    is_absolute_file_name("/a").
test(tables_take_and_give_strings) :-
    csv_write_file("t.csv", [row("a,b", 1)]),
    csv_read_file("t.csv", [row('a,b', 1)]),
    read_file_to_string("t.csv", Text, []),
    string(Text).
test(json_takes_and_gives_strings) :-
    atom_json_term('["a"]', Read, [value_string_as(string)]),
    Read == ["a"],
    atom_json_term(Text, "a\"", [as(string)]),
    Text == "\"a\\\"\"".
test(grammars_take_strings) :-
    phrase((string_without(",", Codes), ","), `ab,`),
    Codes == `ab`.
test(lines_are_indented_and_dedented) :-
    indent_lines("> ", "a\n\nb\n", "> a\n\n> b\n"),
    dedent_lines("  a\n\n   b\n  ", "a\n\n b\n", []).
test(a_template_is_filled) :-
    interpolate_string("{A}, {B,none}, {c} {", Text, ['A' = 1], []),
    Text == "1, none, {c} {".
test(base64_has_two_alphabets) :-
    base64(abcd, 'YWJjZA=='),
    base64url('ab?>c', 'YWI_PmM='),
    base64_encoded(Plain, "w6k=", []),
    Plain == "é".
test(text_is_split_into_tokens) :-
    tokenize_atom("Hello, x2 -4 1e2 3.5.", ['Hello', ',', x2, -4, 100.0, 3.5, '.']).
test(a_line_is_read_as_words) :-
    open_string("Hi x_y, 12.\nnext", In),
    current_input(Old),
    setup_call_cleanup(set_input(In), readln(Words), set_input(Old)),
    Words == ['Hi', x_y, ',', 12, '.'].
test(errors_have_the_usual_words) :-
    message_to_string(error(type_error(integer, a), context(f/1, why)), Text),
    Text == "f/1: Type error: `integer' expected, found `a' (an atom) (why)".
test(each_line_of_a_message_gets_the_prefix_of_its_kind) :-
    phrase(translate_message(shop(milk)), Lines),
    with_output_to(string(Text), ( current_output(Out), print_message_lines(Out, kind(error), Lines) )),
    Text == "ERROR: no milk\nERROR: today\n".
test(codes_are_portrayed_as_text_on_request) :-
    setup_call_cleanup(portray_text(true), format(string(Text), "~p", [f(`abc\n`, `ab`)]),
                       portray_text(false)),
    Text == "f(`abc\\n`,[97,98])".

test(a_command_is_opened_as_a_stream) :-
    setenv(word, "b"),
    setup_call_cleanup(open(pipe("tr a $word > piped.txt"), write, Out), write(Out, aha), close(Out)),
    setup_call_cleanup(open(pipe('cat piped.txt; exit 3'), read, In),
                       read_string(In, _, Text),
                       close(In)),
    Text == "bhb".

test(text_can_be_peeked_at_in_a_pipe) :-
    setup_call_cleanup(open(pipe('printf "aé\\nbc"'), read, In),
                       ( get_char(In, a),
                         peek_string(In, 3, Some),
                         peek_string(In, 9, All),
                         read_string(In, _, Read)
                       ),
                       close(In)),
    [Some, All, Read] == ["é\nb", "é\nbc", "é\nbc"].

test(a_string_and_an_atom_share_their_sequence_of_new_atoms) :-
    gensym(step, step1),
    gensym("step", step2).

test(any_ball_breaks_an_assertion_but_that_of_a_limit) :-
    catch(assertion(throw(ball)), error(assertion_error(Reason, _), _), true),
    Reason == ball,
    catch(assertion(throw(time_limit_exceeded)), Ball, true),
    Ball == time_limit_exceeded.

test(a_hexadecimal_integer_may_have_a_sign) :-
    phrase(xinteger(Negative), `-ff`),
    phrase(xinteger(Positive), `+1F`),
    [Negative, Positive] == [-255, 31].

test(older_predicates_behave_as_they_do_there) :-
    concat_atom([a, End], abc),
    End == bc,
    with_output_to(string(Text), display('A' + "s")),
    Text == "+('A',\"s\")".

test(a_link_is_plain_text_without_a_terminal) :-
    with_output_to(string(Text), ( current_output(Out), ansi_hyperlink(Out, 'a.pl':3) )),
    Text == "a.pl:3".

test(a_tilde_means_nothing_to_writef) :-
    swritef(Text, "~w %w\\126 %r", ['~a', ab, 2]),
    Text == "~w ~a~ abab".

test(deep_json_is_written_in_linear_space) :-
    format(atom(Flat), '~*c~*c', [20000, 0'[, 20000, 0']]),
    atom_json_term(Flat, Term, []),
    atom_json_term(Text, Term, [as(string)]),
    string_length(Text, Length),
    Length < 200000,
    atom_json_term(Text, Again, []),
    Again == Term.
