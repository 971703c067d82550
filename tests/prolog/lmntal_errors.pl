% Bad LMNtal programs and bad calls are refused with their cause and their line.

:- use_module(library(lmntal)).

raises(Goal, Expected) :-
    catch(( Goal, fail ), Error, true),
    subsumes_term(Expected, Error).

malformed(Program, Line, Words) :-
    catch(( lmntal_run(text(Program), _, []), fail ),
          error(syntax_error(Message), file(text, Line)),
          sub_atom(Message, _, _, _, Words)).

lacks(Program, Feature) :-
    raises(lmntal_run(text(Program), _, []),
           error(existence_error(lmntal_feature, Feature), file(text, 1))).

test(a_syntax_error_names_its_line) :-
    malformed('a.\r\n/* \n */ b(c d).', 3, 'expected `)`, but found `d`'),
    malformed('a.\n{b', 2, 'the text ends'),
    malformed('a,, b', 1, 'found `,`').
test(unclosed_quotes_and_comments_name_their_start) :-
    malformed('a.\nb("c).\nd.', 2, 'not closed'),
    malformed('a.\n/* b\n\n', 2, 'never closed').
test(strange_characters_are_named) :-
    malformed('a(\x201C\b\x201D\)', 1, 'curly quote'),
    malformed('a ? b', 1, 'character ?'),
    malformed('a(12b)', 1, number),
    malformed('a(1e999)', 1, number).
test(a_link_must_occur_twice) :-
    malformed('a.\nb(X).', 2, 'link X occurs once'),
    malformed('a(X), b(X),\nc(X).', 2, 'link X occurs 3 times'),
    malformed('a :-\n{b :-\nc(Y)}.', 3, 'link Y occurs once').
test(contexts_must_be_matched_before_use) :-
    malformed('a :- $p.', 1, '$p is in the body'),
    malformed('a :- @p.', 1, '@p is in the body'),
    malformed('{$p}.', 1, 'outside any rule').
test(untyped_contexts_belong_in_a_membrane_of_their_own) :-
    malformed('a($x) :- b($x).', 1, 'must be in a membrane'),
    malformed('{$p, $q} :- a.', 1, 'cannot both match'),
    malformed('{$p}, {$p} :- a.', 1, 'twice in a head').
test(a_context_keeps_its_links) :-
    malformed('{$p[X]} :- $p[X, Y], a(Y).', 1, '1 link'),
    malformed('{$p[|*X]} :- $p, a(*X).', 1, 'bundle in both').
test(guards_are_checked) :-
    malformed('a(X) :- prime(X) | b.', 1, 'unknown guard prime(X)'),
    malformed('a(X) :-\nX > Y | b.', 2, 'Y is neither in the head nor computed'),
    malformed('a(X) :- X > 1.5 | b.', 1, 'type int in place of 1.5'),
    malformed('a(X) :- X = f(1) | b.', 1, 'cannot compute f(1)').
test(heads_are_checked) :-
    malformed(':- a.', 1, 'needs an atom'),
    malformed('a, X = Y :- b(X, Y).', 1, 'bare connection'),
    malformed('{a :- b} :- c.', 1, 'cannot hold a rule').
test(missing_features_are_refused_by_name) :-
    lacks('a(!H).', hyperlinks),
    lacks('a :- new($h) | b($h).', hyperlinks),
    lacks('io.print("a").', modules),
    lacks('[:/*inline*/ :].', inline_code),
    lacks('typedef t(X) {}', typedef),
    lacks('<+>a :- b.', quantifiers),
    lacks('{$p} :- \\+($p = a) | b.', negative_conditions).
test(the_transformation_checks_its_input_too) :-
    raises(lmntal_transform(text('a.\nb(X).'), _), error(syntax_error(_), file(text, 2))).
test(bad_arguments_are_errors) :-
    raises(lmntal_run(_, _, []), error(instantiation_error, _)),
    raises(lmntal_run('a.', _, []), error(domain_error(lmntal_source, 'a.'), _)),
    raises(lmntal_run(file('no such file'), _, []), error(existence_error(source_sink, _), _)),
    raises(lmntal_run(text(a), _, [matching(rete)]), error(domain_error(_, rete), _)),
    raises(lmntal_run(text(a), _, [limit(-1)]), error(_, _)),
    raises(lmntal_run(text(a), _, [fast]), error(domain_error(lmntal_option, fast), _)),
    raises(lmntal_write(a), error(type_error(lmntal_graph, a), _)),
    raises(lmntal_same(_, _), error(instantiation_error, _)).
