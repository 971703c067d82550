% Keeps each predicate's clauses in hashed relations on the host.
%
% There are two layers: `memory`, for clauses added while no file is open, and `file`, which
% caches the open file a predicate at a time and is dropped whenever it may be stale.

:- module(ddb_store,
          [ add_clauses/1, remove_clause/1, candidate_clauses/3, clear_clauses/0,
            attach_file/1, detach_file/0, reading/1, definition/4, matching/3,
            with_scratch_relations/1, scratch_relation/1
          ]).

:- meta_predicate
    reading(0),
    with_scratch_relations(0).

:- dynamic
    stored/5,           % stored(Name, Arity, Layer, Facts, Rules)
    connection/1,
    fetched/3,          % fetched(Name, Arity, Table): the file layer has this predicate
    fetched_version/1,
    in_transaction/0.

%! matching(+Relation, ?Tuple, -Tuples) is det.
%  Tuples include all of Relation that unify with Tuple, found by hashing its ground parts.
matching(Relation, Tuple, Tuples) :-
    '$relation_match'(Relation, Tuple, Tuples).

%! with_scratch_relations(:Goal) is semidet.
%  Calls Goal once, then frees the relations that it made with scratch_relation/1. Those of an
%  interrupted query, which runs no cleanup, are freed first.
with_scratch_relations(Goal) :-
    '$relation_free_scratch',
    call_cleanup(once(Goal), '$relation_free_scratch').

%! scratch_relation(-Relation) is det.
%  Relation is empty, and lasts until the running query ends.
scratch_relation(Relation) :-
    '$relation_new'(true, Relation).

%! definition(+Name, +Arity, -Facts, -Rules) is semidet.
%  Facts are the predicate's relations of facts, and Rules its rules. Fails if it never had a
%  clause. Call it inside reading/1.
definition(Name, Arity, Facts, Rules) :-
    fetch(Name, Arity),
    findall(F-R, stored(Name, Arity, _, F, R), [Layer|Layers]),
    pairs_keys_values([Layer|Layers], Facts, RuleRelations),
    maplist(all_tuples, RuleRelations, RuleLists),
    append(RuleLists, Rules).

all_tuples(Relation, Tuples) :-
    matching(Relation, _, Tuples).

%! add_clauses(+Clauses) is det.
%  Adds clauses of the form Head :- Body, in one transaction if a file is open.
add_clauses(Clauses) :-
    (   connection(Connection)
    ->  transaction(Connection, write,
                    forall(member(Clause, Clauses), add_to_file(Connection, Clause)))
    ;   forall(member(Clause, Clauses), add_to_layer(memory, Clause))
    ).

add_to_layer(Layer, (Head :- Body)) :-
    functor(Head, Name, Arity),
    layer(Name, Arity, Layer, Facts, Rules),
    place((Head :- Body), Facts, Rules, Relation, Tuple),
    '$relation_add'(Relation, Tuple, _).

layer(Name, Arity, Layer, Facts, Rules) :-
    (   stored(Name, Arity, Layer, Facts, Rules)
    ->  true
    ;   '$relation_new'(false, Facts),
        '$relation_new'(false, Rules),
        assertz(stored(Name, Arity, Layer, Facts, Rules))
    ).

place((Head :- Body), Facts, Rules, Relation, Tuple) :-
    (   Body == true
    ->  Relation = Facts,
        Tuple = Head
    ;   Relation = Rules,
        Tuple = (Head :- Body)
    ).

% Relation is where a layer has this very clause.
holder(Layer, Clause, Relation, Tuple) :-
    Clause = (Head :- _),
    functor(Head, Name, Arity),
    stored(Name, Arity, Layer, Facts, Rules),
    place(Clause, Facts, Rules, Relation, Tuple),
    '$relation_row'(Relation, Tuple, _).

add_to_file(Connection, Clause) :-
    table_of(Clause, Table),
    (   holder(file, Clause, _, _)
    ->  true
    ;   ddb_file:insert_clause(Connection, Table, Clause, Kept, Effect),
        add_to_layer(file, Kept),
        refresh(Effect)
    ).

table_of((Head :- _), Table) :-
    functor(Head, Name, Arity),
    fetch(Name, Arity),
    once(fetched(Name, Arity, Table)).

% What a change to the file may have made stale besides its own predicate.
refresh(nothing).
refresh(views) :-
    forall(fetched(Name, Arity, view(_, _)), forget(Name, Arity, file)).
refresh(everything) :-
    forget(_, _, file).

forget(Name, Arity, Layer) :-
    (   Layer == file
    ->  retractall(fetched(Name, Arity, _))
    ;   true
    ),
    forall(retract(stored(Name, Arity, Layer, Facts, Rules)),
           maplist('$relation_free', [Facts, Rules])).

%! candidate_clauses(+Head, ?Body, -Clauses) is det.
%  Clauses include all that unify with Head :- Body.
candidate_clauses(Head, Body, Clauses) :-
    functor(Head, Name, Arity),
    reading(fetch(Name, Arity)),
    findall(Clause,
            ( stored(Name, Arity, _, Facts, Rules),
              candidate(Facts, Rules, Head, Body, Clause)
            ),
            Clauses).

candidate(Facts, _, Head, Body, (Fact :- true)) :-
    \+ Body \= true,
    matching(Facts, Head, Found),
    member(Fact, Found).
candidate(_, Rules, Head, Body, Rule) :-
    Body \== true,
    matching(Rules, (Head :- _), Found),
    member(Rule, Found).

%! remove_clause(+Clause) is semidet.
%  Removes a variant of Clause from both layers; fails if neither has one.
remove_clause(Clause) :-
    (   connection(Connection)
    ->  transaction(Connection, write, remove_from_file(Connection, Clause, Removed))
    ;   Removed = false
    ),
    (   holder(memory, Clause, Relation, Tuple)
    ->  '$relation_remove'(Relation, Tuple)
    ;   Removed == true
    ).

remove_from_file(Connection, Clause, Removed) :-
    table_of(Clause, Table),
    (   holder(file, Clause, Relation, Tuple)
    ->  ddb_file:delete_clause(Connection, Table, Clause, Effect),
        '$relation_remove'(Relation, Tuple),
        refresh(Effect),
        Removed = true
    ;   Removed = false
    ).

%! clear_clauses is det.
%  Removes every clause but the rows of the open file's SQL tables.
clear_clauses :-
    (   connection(Connection)
    ->  transaction(Connection, write, ddb_file:delete_all_clauses(Connection)),
        forget(_, _, file)
    ;   true
    ),
    forget(_, _, memory).

%! attach_file(+File) is det.
%  Opens File, and only then closes the file that was open.
attach_file(File) :-
    use_module(library(ddb/file), []),
    ddb_file:connect(File, Connection),
    detach_file,
    assertz(connection(Connection)).

%! detach_file is det.
%  Closes the open file, if there is one.
detach_file :-
    forall(retract(connection(Connection)), ddb_file:disconnect(Connection)),
    retractall(in_transaction),
    retractall(fetched_version(_)),
    forget(_, _, file).

%! reading(:Goal) is semidet.
%  Calls Goal once, on one state of the open file.
reading(Goal) :-
    (   connection(Connection)
    ->  transaction(Connection, read, Goal)
    ;   once(Goal)
    ).

% An interrupt runs no cleanup, so each transaction first abandons one that was left open.
transaction(Connection, Mode, Goal) :-
    abandon(Connection),
    assertz(in_transaction),
    call_cleanup(once(( ddb_file:begin(Connection, Mode, Version),
                        notice_other_writers(Connection, Version),
                        Goal,
                        ddb_file:commit(Connection),
                        retract(in_transaction)
                      )),
                 abandon(Connection)).

abandon(Connection) :-
    (   retract(in_transaction)
    ->  forget(_, _, file),
        ddb_file:roll_back(Connection)
    ;   true
    ).

notice_other_writers(Connection, Version) :-
    (   fetched_version(Version)
    ->  true
    ;   forget(_, _, file),
        ddb_file:check_format(Connection),
        retractall(fetched_version(_)),
        assertz(fetched_version(Version))
    ).

fetch(Name, Arity) :-
    (   connection(Connection),
        \+ fetched(Name, Arity, _)
    ->  ddb_file:find_table(Connection, Name, Arity, Table),
        (   Table == none
        ->  true
        ;   layer(Name, Arity, file, Facts, _),
            forall(ddb_file:table_fact(Connection, Table, Fact), '$relation_add'(Facts, Fact, _))
        ),
        forall(ddb_file:kept_clause(Connection, Name, Arity, Clause), add_to_layer(file, Clause)),
        assertz(fetched(Name, Arity, Table))
    ;   true
    ).
