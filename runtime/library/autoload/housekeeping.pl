% What SWI-Prolog's programs tell their system about loading, memory and locks. Much of it asks for
% nothing here, where one thread runs, libraries load by themselves and memory has a single limit.

:- module(housekeeping,
          [ load_files/1, autoload/1, autoload/2, require/1, compile_aux_clauses/1,
            compile_predicates/1, copy_predicate_clauses/2, redefine_system_predicate/1,
            predicate_options/3, license/1, noprofile/1, set_prolog_stack/2, trim_stacks/0,
            garbage_collect_atoms/0, garbage_collect_clauses/0, with_mutex/2, sig_atomic/1,
            catch_with_backtrace/3, prolog_to_os_filename/2, chdir/1, concurrent_maplist/2,
            concurrent_maplist/3, concurrent_maplist/4, concurrent_forall/2, concurrent_forall/3
          ]).

:- meta_predicate
    load_files(:),
    autoload(:),
    autoload(:, +),
    compile_aux_clauses(:),
    compile_predicates(:),
    copy_predicate_clauses(:, :),
    with_mutex(+, 0),
    sig_atomic(0),
    concurrent_maplist(1, +),
    concurrent_maplist(2, +, -),
    concurrent_maplist(3, +, +, -),
    concurrent_forall(0, 0),
    concurrent_forall(0, 0, +),
    catch_with_backtrace(0, ?, 0).

%! load_files(:Files) is det.
%  As load_files/2 with no options.
load_files(Files) :-
    load_files(Files, []).

%! autoload(:File) is det.
%! autoload(:File, +Imports) is det.
%  As use_module/1,2: the file is loaded at once.
autoload(File) :-
    use_module(File).

autoload(File, Imports) :-
    use_module(File, Imports).

%! require(+Indicators) is det.
%  Does nothing, since a library is loaded when it is first called.
require(_).

%! compile_aux_clauses(:Clauses) is det.
%  Adds a clause or a list of them to the program, as an expansion hook may need to.
compile_aux_clauses(Qualified) :-
    strip_module(Qualified, Caller, Clauses),
    (   prolog_load_context(module, Loading)
    ->  Module = Loading
    ;   Module = Caller
    ),
    (   is_list(Clauses)
    ->  maplist(add_clause(Module), Clauses)
    ;   add_clause(Module, Clauses)
    ).

add_clause(Module, Clause) :-
    (   subsumes_term((:- _), Clause)
    ->  Clause = (:- Directive),
        once(Module:Directive)
    ;   assertz(Module:Clause)
    ).

%! compile_predicates(:Indicators) is det.
%  Does nothing to a list of predicates, which stay dynamic: their clauses are compiled already.
compile_predicates(Qualified) :-
    strip_module(Qualified, _, Indicators),
    must_be(list, Indicators).

%! copy_predicate_clauses(:Source, :Target) is det.
%  Adds the clauses of one predicate to another of the same arity. Both are given by indicators.
copy_predicate_clauses(Source, Target) :-
    pi_head(Source, From:Old),
    pi_head(Target, To:New),
    Old =.. [_|Arguments],
    (   New =.. [_|Arguments]
    ->  dynamic(Target),
        forall(rule(From:Old, Rule),
               ( with_head(Rule, Old, To:New, Copy), assertz(From:Copy) ))
    ;   domain_error(compatible_predicate, Target)
    ).

% New is to take the arguments of the rule's own head, which Old only shares with it.
with_head(Rule, Old, New, Copy) :-
    (   Rule = (Old :- Body)
    ->  Copy = (New :- Body)
    ;   Rule = '=>'((Old, Guard), Body)
    ->  Copy = '=>'((New, Guard), Body)
    ;   Rule = '=>'(Old, Body)
    ->  Copy = '=>'(New, Body)
    ;   Rule = Old,
        Copy = New
    ).

%! redefine_system_predicate(+Head) is det.
%  Does nothing, since a program may define any predicate that is not reserved.
redefine_system_predicate(_).

%! predicate_options(+Indicator, +Position, +Options) is det.
%! license(+Name) is det.
%! noprofile(+Indicators) is det.
%  These declarations are for SWI-Prolog's tools, and do nothing.
predicate_options(_, _, _).

license(_).

noprofile(_).

%! set_prolog_stack(+Stack, +Setting) is det.
%! trim_stacks is det.
%! garbage_collect_atoms is det.
%! garbage_collect_clauses is det.
%  Does nothing, since memory is taken and given back as it is needed.
set_prolog_stack(_, _).

trim_stacks.

garbage_collect_atoms.

garbage_collect_clauses.

%! concurrent_maplist(:Goal, +List) is semidet.
%! concurrent_maplist(:Goal, +List, -List2) is semidet.
%! concurrent_maplist(:Goal, +List, +List2, -List3) is semidet.
%  The first answer of maplist, since one thread does all the work.
concurrent_maplist(Goal, List) :-
    once(maplist(Goal, List)).

concurrent_maplist(Goal, List, List2) :-
    once(maplist(Goal, List, List2)).

concurrent_maplist(Goal, List, List2, List3) :-
    once(maplist(Goal, List, List2, List3)).

%! concurrent_forall(:Condition, :Action) is semidet.
%! concurrent_forall(:Condition, :Action, +Options) is semidet.
%  The same as forall/2.
concurrent_forall(Condition, Action) :-
    forall(Condition, Action).

concurrent_forall(Condition, Action, _) :-
    forall(Condition, Action).

%! with_mutex(+Mutex, :Goal) is semidet.
%! sig_atomic(:Goal) is semidet.
%  Calls Goal once. There is no other thread to keep out.
with_mutex(_, Goal) :-
    once(Goal).

sig_atomic(Goal) :-
    once(Goal).

%! catch_with_backtrace(:Goal, ?Catcher, :Recovery) is nondet.
%  The same as catch/3.
catch_with_backtrace(Goal, Catcher, Recovery) :-
    catch(Goal, Catcher, Recovery).

%! prolog_to_os_filename(?Path, ?Native) is det.
%  The two are the same.
prolog_to_os_filename(Path, Path).

%! chdir(+Directory) is det.
%  Changes the working directory.
chdir(Directory) :-
    working_directory(_, Directory).
