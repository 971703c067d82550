% Checks clauses on their way into the database, and reads them from source files.

:- module(ddb_clauses, [checked_clause/3, clause_parts/4, check_body/2, read_clauses/2]).

:- use_module(library(ddb/builtins)).

%! checked_clause(+Context, +Term, -Clause) is det.
%  Clause is Term as Head :- Body. An error has Context as its second argument.
checked_clause(Context, Term, (Head :- Body)) :-
    clause_parts(Term, Context, Head, Body),
    (   Body == true
    ->  true
    ;   check_body(Body, Context)
    ).

%! clause_parts(+Term, +Context, -Head, -Body) is det.
%  Takes a clause apart, and checks that the database may define its head.
clause_parts(Term, Context, Head, Body) :-
    (   nonvar(Term),
        Term = (Head :- Body)
    ->  true
    ;   Head = Term,
        Body = true
    ),
    check_callable(Head, Context),
    (   reserved(Head)
    ->  functor(Head, Name, Arity),
        throw(error(permission_error(modify, static_procedure, Name/Arity), Context))
    ;   true
    ).

check_callable(Term, Context) :-
    (   var(Term)
    ->  throw(error(instantiation_error, Context))
    ;   callable(Term),
        Term \= [_|_]
    ->  true
    ;   throw(error(type_error(callable, Term), Context))
    ).

%! check_body(+Body, +Context) is det.
%  Raises an error unless Body joins literals with only `,`, `;` and `\+`.
check_body(Body, Context) :-
    (   acyclic_term(Body)
    ->  check_goal(Body, Context)
    ;   throw(error(representation_error(cyclic_term), Context))
    ).

check_goal(Goal, Context) :-
    check_callable(Goal, Context),
    (   ( Goal = (A, B) ; Goal = (A ; B) )
    ->  check_goal(A, Context),
        check_goal(B, Context)
    ;   ( Goal = (\+ A) ; Goal = not(A) ; Goal = _^A )
    ->  check_goal(A, Context)
    ;   reserved(Goal),
        \+ is_builtin(Goal)
    ->  Context = context(_, Words),
        ignore(Words = 'a body may join its literals only with , and ; and \\+'),
        throw(error(domain_error(ddb_literal, Goal), Context))
    ;   true
    ).

%! read_clauses(+File, -Clauses) is det.
%  Clauses are those of File, or of File with `.pl` added, all checked.
read_clauses(File, Clauses) :-
    (   \+ exists_file(File),
        atom_concat(File, '.pl', Path),
        exists_file(Path)
    ->  true
    ;   Path = File
    ),
    setup_call_cleanup(open(Path, read, Stream),
                       findall(Clause, stream_clause(Stream, Path, Clause), Clauses),
                       close(Stream)).

stream_clause(Stream, Path, Clause) :-
    repeat,
    read_term(Stream, Term, []),
    (   Term == end_of_file
    ->  !,
        fail
    ;   catch(source_clause(Term, Stream, Clause),
              error(Formal, _),
              located_error(Formal, Stream, Path))
    ).

source_clause(Term, Stream, Clause) :-
    (   nonvar(Term),
        Term = (:- Directive)
    ->  must_be(callable, Directive),
        (   directive(Directive, Stream)
        ->  fail
        ;   domain_error(ddb_directive, Directive)
        )
    ;   checked_clause(context(_, _), Term, Clause)
    ).

% Declarations that a file needs to run as plain Prolog mean nothing here.
directive(dynamic(_), _).
directive(discontiguous(_), _).
directive(table(_), _).
directive(op(Priority, Type, Names), _) :-
    op(Priority, Type, user:Names).
directive(encoding(Encoding), Stream) :-
    set_stream(Stream, encoding(Encoding)).

located_error(Formal, Stream, Path) :-
    line_count(Stream, Line),
    format(atom(Words), 'in the clause that ends at ~w:~d', [Path, Line]),
    throw(error(Formal, context(ddb_consult/1, Words))).
