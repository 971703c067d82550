% A deductive database that finds all the answers to a query, a set at a time.
%
% A query is planned (ddb/plan) from the stored clauses (ddb/store), and its goals are then
% reduced as one relation (ddb/reduce). See docs/ddb.md.

:- module(ddb,
          [ ddb_assert/1, ddb_retract/1, ddb_consult/1, ddb_clear/0, ddb_query/4,
            ddb_open/1, ddb_close/0
          ]).

:- use_module(library(ddb/clauses)).
:- use_module(library(ddb/store)).
:- use_module(library(ddb/plan)).
:- use_module(library(ddb/reduce)).

%! ddb_assert(+Clause) is det.
%  Adds a fact or a rule unless it is already there, or a list of them in one transaction.
ddb_assert(Clause) :-
    (   is_list(Clause)
    ->  maplist(checked_clause(context(ddb_assert/1, _)), Clause, Clauses)
    ;   checked_clause(context(ddb_assert/1, _), Clause, Checked),
        Clauses = [Checked]
    ),
    add_clauses(Clauses).

%! ddb_retract(+Clause) is nondet.
%  Removes a clause that unifies with Clause, and the next one on backtracking.
ddb_retract(Clause) :-
    clause_parts(Clause, context(ddb_retract/1, _), Head, Body),
    candidate_clauses(Head, Body, Candidates),
    member(Candidate, Candidates),
    \+ Candidate \= (Head :- Body),
    remove_clause(Candidate),
    Candidate = (Head :- Body).

%! ddb_consult(+File) is det.
%  Adds all the clauses of a source file, or none if the file has an error.
ddb_consult(File) :-
    file_atom(File, Name),
    read_clauses(Name, Clauses),
    add_clauses(Clauses).

file_atom(File, Name) :-
    (   string(File)
    ->  atom_string(Name, File)
    ;   must_be(atom, File),
        Name = File
    ).

%! ddb_clear is det.
%  Removes every clause. The rows of an open file's own SQL tables stay.
ddb_clear :-
    clear_clauses.

%! ddb_open(+File) is det.
%  Adds the tables and clauses of an SQLite file, made if missing, and keeps all changes there.
ddb_open(File) :-
    file_atom(File, Name),
    attach_file(Name).

%! ddb_close is det.
%  Closes the open file, if there is one. Its clauses leave the database.
ddb_close :-
    detach_file.

%! ddb_query(?Template, +Goal, -Answers, +Options) is det.
%  Answers is the sorted list of the distinct instances of Template for which Goal holds.
%  Options are strategy(relation), strategy(stack) and stats([joins(J), tuples(T), reads(R)]).
ddb_query(Template, Goal, Answers, Options) :-
    must_be(list, Options),
    maplist(check_option, Options),
    option(strategy(Strategy), Options, relation),
    copy_term_nat(Template-Goal, Result-Body),
    check_body(Body, context(ddb_query/4, _)),
    with_scratch_relations(( reading(plan(Result, Body, Literals, Plan)),
                             solve(Strategy, Plan, Literals, Result, Found, Stats)
                           )),
    sort(Found, Answers),
    (   option(stats(Wanted), Options)
    ->  Wanted = Stats
    ;   true
    ).

check_option(Option) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   Option = strategy(Strategy)
    ->  must_be(atom, Strategy),
        (   memberchk(Strategy, [relation, stack])
        ->  true
        ;   throw(error(domain_error(ddb_strategy, Strategy),
                        context(ddb_query/4, 'the strategies are relation and stack')))
        )
    ;   Option = stats(_)
    ->  true
    ;   throw(error(domain_error(ddb_query_option, Option), context(ddb_query/4, _)))
    ).
