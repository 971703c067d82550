% Grammar rules, phrase/2,3 and library(dcg/basics).

:- include('../common/checks.pl').
:- use_module(library(dcg/basics)).

peek(X), [X] --> [X].
item(X) --> [X].
twice(Rule, X) --> call(Rule, X), call(Rule, X).
not_a --> \+ [a], [_].
first --> [a], !.
first --> [a, b].
sign(Sign) --> ( "-" -> { Sign = -1 } ; { Sign = 1 } ).

test(leading_terminals_go_into_the_head) :-
    dcg_translate_rule((a --> [x], b), Clause),
    Clause =@= (a([x|S0], S) :- b(S0, S)).
test(pushback_restores_input) :-
    phrase(peek(X), [a,b], Rest),
    X-Rest == a-[a,b].
test(call_adds_arguments) :-
    phrase(twice(item, X), [a,a]),
    X == a.
test(negation_consumes_nothing) :-
    phrase(not_a, [b]),
    \+ phrase(not_a, [a]).
test(cut_commits_before_the_rest_is_unified) :-
    \+ phrase(first, [a,b]).
test(if_then_else_chooses) :-
    phrase(sign(-1), "-"),
    phrase(sign(1), "").
test(phrase_takes_a_whole_body) :-
    findall(L, phrase((([a] | [b]), user:item(c), {true}), L), [[a,c], [b,c]]).
test(cut_in_phrase_is_local) :-
    findall(X, (member(X, [1,2]), phrase(!, [])), [1,2]).
test(phrase_checks_its_arguments) :-
    raises(phrase(_, []), instantiation_error),
    raises(phrase(1, []), type_error(callable, 1)),
    raises(phrase([], a), type_error(list, a)),
    raises(phrase([a|b], _), type_error(list, [a|b])),
    raises(phrase([a|_], _), instantiation_error).
test(bad_rules_are_errors) :-
    raises(dcg_translate_rule((_ --> a), _), instantiation_error),
    raises(dcg_translate_rule((1 --> a), _), type_error(callable, 1)),
    raises(dcg_translate_rule((a, b --> c), _), type_error(list, b)).
test(numbers_are_read) :-
    phrase(integer(-12), "-12"),
    phrase(number(A), "+1.5e2"),
    phrase(number(B), "2E-1"),
    phrase(number(C), "3.x", ".x"),
    phrase(float(D), "4"),
    phrase(xinteger(E), "fF"),
    [A,B,C,D,E] == [150.0, 0.2, 3, 4.0, 255].
test(numbers_are_written) :-
    phrase((integer(12), " ", atom(ab)), Codes),
    Codes == "12 ab".
test(text_is_split) :-
    phrase((blanks, string_without("=", Key), "=", whites, nonblanks(Value), eol), " \na= b1\r\n"),
    Key-Value == "a"-"b1",
    once(phrase((string(Front), ",", remainder(Back)), "a,b,c")),
    Front-Back == "a"-"b,c".
test(the_basics_read_characters_as_they_read_codes) :-
    forall(member(Rule-Text,
                  [ integer(-42)-'-42', integer(7)-'+7', number(45.0)-'4.5e1', float(4.0)-'4',
                    xinteger(255)-fF, xdigits([1,10])-'1a', blanks-' \n', whites-' \t',
                    eol-'\r\n', blanks_to_nl-' \n', alpha_to_lower(0'a)-'A',
                    prolog_var_name('Ab')-'Ab'
                  ]),
           (   atom_chars(Text, Chars),
               phrase(Rule, Chars),
               atom_codes(Text, Codes),
               phrase(Rule, Codes)
           )).
test(collected_text_keeps_its_form) :-
    phrase((digits(D), csyms(C), blank, string_without(",", S), nonblanks(N)), ['1',a,' ',b,',',c]),
    [D,C,S,N] == [['1'], [a], [b], [',',c]],
    phrase(string_without([stop], Tokens), [word(a), go, stop], [stop]),
    Tokens == [word(a), go].
test(bound_pieces_are_written) :-
    phrase((nonblanks("ab"), xdigit(10), string_without(",", "c"), alpha_to_lower(0'd)), Codes),
    Codes == "abacd".
test(no_rule_defines_a_control_construct) :-
    forall(member(Head, [!, [], {a}, (a ; b), (a -> b), \+ a, m:(a, [b])]),
           raises(dcg_translate_rule((Head --> c), _), permission_error(define, dcg_nonterminal, _))).
test(the_innermost_module_of_a_body_counts_and_a_cycle_is_refused) :-
    phrase(other:user:item(a), [a]),
    Body = m:Body,
    raises(phrase(Body, []), type_error(_, _)).
test(negation_runs_before_the_rest_is_unified) :-
    catch(phrase(\+ {throw(ran)}, [x], []), ran, true).
