% Listings in the dialect swi. The expected texts are those of SWI-Prolog 9.

:- expects_dialect(swi).

:- dynamic stored/2.
:- meta_predicate twice(0).

stored(Name, Age) :- known(Name), ( Age > 1 -> true ; fail ).
stored("text", 'A b').

twice(Goal) :- (Goal, user:true), Goal.

unified(X, Y) :- X = f(_), known(Y).

known(_).

sign(N, Sign), N < 0 => Sign = minus.
sign(_, Sign) => Sign = plus.

pair(X-Y) --> item(X), !, { known(Y) }.
item(_) --> [].

prints(Goal, Lines) :-
    with_output_to(string(Text), Goal),
    string_lines(Text, Lines).

long(aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa).

test(a_listing_has_its_declarations_and_the_names_of_the_source) :-
    prints(listing(stored),
           [ ":- dynamic stored/2.", "", "stored(Name, Age) :-", "    known(Name),", "    (   Age>1",
             "    ->  true", "    ;   fail", "    ).", "stored(\"text\", 'A b').", ""
           ]).
test(a_head_selects_clauses) :-
    prints(listing(stored(a, _), [variable_names(generated)]),
           [_, "", "stored(A, B) :-", _, _, _, _, "    ).", ""]).
test(a_body_is_flat_and_calls_its_variables) :-
    prints(listing(twice/1),
           [ ":- meta_predicate twice(0).", "", "twice(Goal) :-", "    call(Goal),", "    true,",
             "    call(Goal).", ""
           ]).
test(a_leading_unification_is_shown_in_the_head) :-
    prints(listing(unified), ["unified(f(_), Y) :-", "    known(Y).", ""]).
test(a_rule_is_shown_as_it_was_written) :-
    prints(listing(sign/2),
           ["sign(A, B), A<0 =>", "    B=minus.", "sign(_, Sign) =>", "    Sign=plus.", ""]).
test(a_grammar_rule_keeps_its_names) :-
    prints(listing(pair//1),
           [ "pair(X-Y, A, B) :-", "    item(X, A, C),", "    !,", "    D=C,", "    known(Y),",
             "    B=D.", ""
           ]).
test(a_name_is_found_in_another_module) :-
    assertz(elsewhere:hidden(1)),
    prints(listing(hidden), [":- dynamic elsewhere:hidden/1.", "", "elsewhere:hidden(1).", ""]),
    prints(listing(elsewhere:_), ["", ":- dynamic hidden/1.", "", "hidden(1)."]).
test(an_unknown_name_is_an_error) :-
    catch(listing(absent/1), error(Formal, _), true),
    Formal == existence_error(procedure, absent/1).
test(only_declared_goals_are_laid_out_as_goals) :-
    prints(portray_clause((a :- findall(X, (b(X), c), _), f((b, c)))),
           [ "a :-", "    findall(A,", "            ( b(A),", "              c", "            ),",
             "            _),", "    f((b, c))."
           ]).
test(a_wide_goal_is_broken_and_a_fact_is_not) :-
    long(A),
    prints(portray_clause(f(A, A)), [_]),
    prints(portray_clause((h :- f([A, A|_], b))), ["h :-", First, _, "      | _", "      ],", "      b)."]),
    string_concat("    f([ a", _, First).
test(options_give_names_and_an_indentation) :-
    prints(( current_output(Out),
             portray_clause(Out, (a(X, Y) :- b(X, Y)), [variable_names(['A' = Y]), indent(2)])
           ),
           ["  a(B, A) :-", "      b(B, A)."]).
test(print_term_breaks_what_passes_the_margin) :-
    prints(( current_output(Out),
             print_term(node(X, [key-leaf(yes), other-leaf(X)]), [right_margin(24), output(Out)])
           ),
           ["node(A,", "     [ key-leaf(yes),", "       other-leaf(A)", "     ])"]).
