% Dynamic predicates whose changes are written to a journal, from which a later run restores them.
%
% The directive `:- persistent age(name:atom, years:nonneg).` defines age/2, assert_age/2,
% asserta_age/2, retract_age/2 and retractall_age/2.

:- module(persistency,
          [ (persistent)/1, current_persistent_predicate/1, db_attach/2, db_attached/1, db_detach/0,
            db_sync/1, db_sync_all/1, op(1150, fx, persistent)
          ]).

:- meta_predicate
    persistent(:),
    current_persistent_predicate(:),
    db_attach(:, +),
    db_attached(:),
    db_sync(:).

:- module_transparent db_detach/0.

% declared(Module, Head, Types), attached(Module, File, Sync) and journal(Module, Stream).
:- dynamic declared/3, attached/3, journal/2.

%! persistent(:Specs) is det.
%  Declares predicates, each argument of which is Name:Type with a type that must_be/2 knows.
persistent(Module:Specs) :-
    comma_list(Specs, List),
    maplist(declare(Module), List),
    % Loading a source again empties its predicates.
    (   attached(Module, _, _)
    ->  initialization(db_sync(Module:reload))
    ;   true
    ).

declare(Module, Spec) :-
    must_be(callable, Spec),
    Spec =.. [Name|Fields],
    maplist(field_type, Fields, Types),
    same_length(Fields, Arguments),
    Head =.. [Name|Arguments],
    length(Arguments, Arity),
    dynamic(Module:Name/Arity),
    retractall(declared(Module, Head, _)),
    assertz(declared(Module, Head, Types)),
    forall(accessor(Head, Action, Accessor),
           ( retractall(Module:Accessor),
             assertz((Module:Accessor :- persistency:change(Action, Module, Head)))
           )).

field_type(Field, Type) :-
    (   subsumes_term(_:_, Field)
    ->  Field = _:Type
    ;   type_error(field_declaration, Field)
    ).

accessor(Head, Action, Accessor) :-
    Head =.. [Name|Arguments],
    member(Action, [assert, asserta, retract, retractall]),
    atomic_list_concat([Action, '_', Name], Longer),
    Accessor =.. [Longer|Arguments].

%! current_persistent_predicate(:Indicator) is nondet.
%  A declaration has defined this predicate.
current_persistent_predicate(Module:Name/Arity) :-
    declared(Module, Head, _),
    ( Defined = Head ; accessor(Head, _, Defined) ),
    functor(Defined, Name, Arity).

change(Action, Module, Head) :-
    (   attached(Module, _, _)
    ->  true
    ;   existence_error(db_file, Module)
    ),
    (   Action == retractall
    ->  aggregate_all(count, Module:Head, Count),
        Entry = retractall(Head, Count)
    ;   Entry =.. [Action, Head],
        ( Action == retract -> true ; check_types(Module, Head) )
    ),
    (   Entry = retractall(_, 0)
    ->  true
    ;   perform(Entry, Module),
        write_entry(Module, Entry)
    ).

check_types(Module, Head) :-
    once(declared(Module, Head, Types)),
    Head =.. [_|Arguments],
    maplist(must_be, Types, Arguments).

perform(created(_), _).
perform(assert(Head), Module) :- assertz(Module:Head).
perform(asserta(Head), Module) :- asserta(Module:Head).
perform(retract(Head), Module) :- retract(Module:Head).
perform(retractall(Head, _), Module) :- retractall(Module:Head).

write_entry(Module, Entry) :-
    once(attached(Module, File, Sync)),
    (   journal(Module, Out)
    ->  true
    ;   open_journal(File, append, Out),
        assertz(journal(Module, Out))
    ),
    write_line(Out, Entry),
    (   Sync == flush
    ->  flush_output(Out)
    ;   Sync == close
    ->  close_journal(Module)
    ;   true
    ).

open_journal(File, Mode, Out) :-
    open(File, Mode, Out, [encoding(utf8)]),
    (   size_file(File, 0)
    ->  get_time(Now),
        write_line(Out, created(Now))
    ;   true
    ).

write_line(Out, Term) :-
    format(Out, '~k.~n', [Term]).

close_journal(Module) :-
    forall(retract(journal(Module, Out)), close(Out)).

%! db_attach(:File, +Options) is det.
%  Restores the module's predicates from File, and writes their changes to it from now on. With
%  sync(flush), the default, or sync(close), each change is written at once; with sync(none), later.
db_attach(Module:File, Options) :-
    option(sync(Sync), Options, flush),
    must_be(oneof([flush, close, none]), Sync),
    absolute_file_name(File, Path),
    (   attached(Module, Other, _)
    ->  ( Other == Path -> true ; permission_error(attach, db, File) ),
        retractall(attached(Module, _, _))
    ;   restore(Module, Path)
    ),
    assertz(attached(Module, Path, Sync)).

% A journal that cannot be read leaves the predicates as they are.
restore(Module, File) :-
    (   exists_file(File)
    ->  read_file_to_terms(File, Entries, [encoding(utf8)])
    ;   Entries = []
    ),
    clear(Module),
    forall(member(Entry, Entries), replay(Entry, Module)).

% A journal changes only the predicates that have been declared, whatever the file says.
replay(Entry, Module) :-
    (   compound(Entry),
        arg(1, Entry, Head),
        ( Entry = created(_) ; callable(Head), declared(Module, Head, _) )
    ->  ignore(perform(Entry, Module))
    ;   print_message(error, format('the journal has an unknown entry: ~q', [Entry]))
    ).

clear(Module) :-
    forall(declared(Module, Head, _), retractall(Module:Head)).

%! db_attached(:File) is semidet.
%  File is the module's journal.
db_attached(Module:File) :-
    attached(Module, File, _).

%! db_detach is det.
%  Closes the calling module's journal, and empties its predicates.
db_detach :-
    db_sync(detach).

%! db_sync(:What) is det.
%! db_sync_all(+What) is det.
%  Does What to the module's journal, or to all: `reload` or `update` reads it again, `gc` or gc(_)
%  writes it anew with only the present clauses, and `close`, `detach` and `nop` do as they say.
db_sync(Module:What) :-
    forall(attached(Module, File, _), sync(What, Module, File)).

db_sync_all(What) :-
    forall(attached(Module, File, _), sync(What, Module, File)).

sync(What, Module, File) :-
    close_journal(Module),
    (   memberchk(What, [reload, update])
    ->  restore(Module, File)
    ;   memberchk(What, [gc, gc(_)])
    ->  rewrite(Module, File)
    ;   What == detach
    ->  retractall(attached(Module, _, _)),
        clear(Module)
    ;   must_be(oneof([close, nop]), What)
    ).

% The old journal stays whole until the new one is.
rewrite(Module, File) :-
    atom_concat(File, '.new', New),
    setup_call_cleanup(open_journal(New, write, Out),
                       forall(( declared(Module, Head, _), Module:Head ), write_line(Out, assert(Head))),
                       close(Out)),
    rename_file(New, File).
