% Loads the terms between begin_tests/1 and end_tests/1 into a module of their own, which inherits
% from the module around it.
%
%     test(sum, X == 3) :- X is 1 + 2.
%
% becomes a predicate, which is compiled like any other, and a fact that describes it:
%
%     'test 1'(v(X)) :- X is 1 + 2.
%     'unit test'(sum, File:Line, [true(X == 3)], 'test 1'(v(X))).

:- module(testing_units, [begin_unit/2, end_unit/1, unit/4, unit_test/2]).

:- use_module(library(plunit/settings)).

% unit(Name, Module, Source, Options) is loaded, or is being loaded.
:- dynamic unit/4.

% open_unit(Name, OuterModule, Source) has not ended yet. The innermost comes first.
:- dynamic open_unit/3.

:- dynamic tests_loaded/1.

tests_loaded(0).

:- multifile system:term_expansion/4.
:- dynamic system:term_expansion/4.

begin_unit(Unit, Options) :-
    must_be(atom, Unit),
    must_be(list, Options),
    maplist(check_unit_option, Options),
    loading_source(Source),
    (   prolog_load_context(module, Outer)
    ->  true
    ;   permission_error(begin, unit_test, Unit)
    ),
    (   unit(Unit, _, Other, _),
        Other \== Source
    ->  format(atom(Words), '~w has a unit of this name too', [Other]),
        throw(error(permission_error(create, plunit, Unit), context(begin_tests/2, Words)))
    ;   retractall(unit(Unit, _, _, _))
    ),
    atom_concat(plunit_, Unit, Module),
    discontiguous(Module:'unit test'/4),
    assertz(unit(Unit, Module, Source, Options)),
    install_hook,
    asserta(open_unit(Unit, Outer, Source)),
    set_module(Module:base(Outer)),
    '$set_source_module'(Module).

loading_source(Source) :-
    (   prolog_load_context(source, File)
    ->  Source = File
    ;   Source = user
    ).

check_unit_option(Option) :-
    must_be(nonvar, Option),
    (   memberchk(Option, [setup(_), cleanup(_), condition(_), blocked(_), sto(_), concurrent(_)])
    ->  true
    ;   domain_error(test_unit_option, Option)
    ).

end_unit(Unit) :-
    (   once(open_unit(Open, Outer, Source)),
        Open == Unit
    ->  once(retract(open_unit(Unit, Outer, Source))),
        '$set_source_module'(Outer),
        remove_hook
    ;   throw(error(existence_error(unit_test, Unit),
                    context(end_tests/1, 'it is not the unit that was begun last')))
    ).

% Any expansion hook slows all loading down, so this one exists only while a unit is open.
install_hook :-
    (   open_unit(_, _, _)
    ->  true
    ;   hook(Clause),
        assertz(Clause)
    ).

remove_hook :-
    (   open_unit(_, _, _)
    ->  true
    ;   hook(Clause),
        once(retract(Clause))
    ).

hook(system:(term_expansion(Term, _, Terms, _) :- testing_units:expand_in_unit(Term, Terms))).

expand_in_unit(Term, Terms) :-
    once(open_unit(Unit, _, Source)),
    % A file that the unit loads is no part of it.
    loading_source(Source),
    (   Term == end_of_file
    ->  print_message(warning, format('~w: :- end_tests(~q). is missing', [Source, Unit])),
        end_unit(Unit),
        fail
    ;   setting(load(never))
    ->  Term \= (:- end_tests(Unit)),
        Terms = []
    ;   test_clause(Term, Name, Options, Body)
    ->  test_terms(Name, Options, Body, Terms)
    ).

test_clause((Head :- Body), Name, Options, Body) :-
    nonvar(Head),
    test_clause(Head, Name, Options, true).
test_clause('=>'(Head, Body), Name, Options, Body) :-
    test_clause((Head :- Body), Name, Options, Body).
test_clause(test(Name), Name, [], true).
test_clause(test(Name, Options), Name, Options, true).

test_terms(Name, Written, Body, [(Head :- Body), Description]) :-
    must_be(ground, Name),
    test_options(Written, Options),
    term_variables(Options, Variables),
    Shared =.. [v|Variables],
    retract(tests_loaded(Before)),
    Number is Before + 1,
    assertz(tests_loaded(Number)),
    format(atom(Predicate), 'test ~d', [Number]),
    Head =.. [Predicate, Shared],
    (   source_location(File, Line)
    ->  Place = File:Line
    ;   Place = user:0
    ),
    Description = 'unit test'(Name, Place, Options, Head).

test_options(Written, Options) :-
    (   is_list(Written)
    ->  maplist(test_option, Written, Options)
    ;   test_option(Written, Option),
        Options = [Option]
    ),
    findall(Kind, ( member(Each, Options), expectation_kind(Each, Kind) ), Kinds),
    (   sort(Kinds, [_, _|_])
    ->  throw(error(domain_error(consistent_list_of_test_options, Written), _))
    ;   true
    ).

test_option(Written, Option) :-
    must_be(nonvar, Written),
    (   spelling(Written, Plain)
    ->  Option = Plain
    ;   domain_error(test_option, Written)
    ).

spelling(A = B, true(A = B)).
spelling(A == B, true(A == B)).
spelling(A =:= B, true(A =:= B)).
spelling(A =@= B, true(A =@= B)).
spelling(true, true(true)).
spelling(true(Test), true(Test)).
spelling(fail, fail).
spelling(false, fail).
spelling(throws(Ball), throws(Ball)).
spelling(exception(Ball), throws(Ball)).
spelling(error(Formal), throws(error(Formal, _))).
spelling(error(Formal, Context), throws(error(Formal, Context))).
spelling(all(Test), all(Test)) :-
    comparison(Test).
spelling(set(Test), set(Test)) :-
    comparison(Test).
spelling(nondet, nondet).
spelling(forall(Generator), forall(Generator)).
spelling(setup(Goal), setup(Goal)).
spelling(cleanup(Goal), cleanup(Goal)).
spelling(condition(Goal), condition(Goal)).
spelling(blocked(Reason), blocked(Reason)).
spelling(fixme(Reason), fixme(Reason)).
spelling(timeout(Seconds), timeout(Seconds)).
spelling(sto(Terms), sto(Terms)).

comparison(Test) :-
    compound(Test),
    functor(Test, _, 2).

expectation_kind(true(_), true).
expectation_kind(fail, fail).
expectation_kind(throws(Ball), throws(Ball)).
expectation_kind(all(Test), all(Test)).
expectation_kind(set(Test), set(Test)).

unit_test(Unit, test(Name, Place, Options, Module:Head)) :-
    unit(Unit, Module, _, _),
    current_predicate(Module:'unit test'/4),
    Module:'unit test'(Name, Place, Options, Head).
