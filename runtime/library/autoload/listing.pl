% Writes clauses for people to read, in a form that also loads again.

:- module(listing,
          [ listing/0, listing/1, listing/2, portray_clause/1, portray_clause/2, portray_clause/3
          ]).

:- use_module(library(listing/layout)).
:- use_module(library(listing/names)).
:- use_module(library(listing/tidy)).

:- meta_predicate
    listing(:),
    listing(:, +).

%! listing is det.
%  Writes every predicate of the module user.
listing :-
    listing(user:_/_).

%! listing(:What) is det.
%! listing(:What, +Options) is det.
%  Writes the predicates given by Name, Name/Arity, Name//Arity or a list of these, or the clauses
%  that match a head. With variable_names(generated), variables get letters for their own names.
listing(What) :-
    listing(What, []).

listing(Qualified, Options) :-
    must_be(list, Options),
    strip_module(Qualified, Module, What),
    (   is_list(What)
    ->  forall(member(One, What), listing(Module:One, Options))
    ;   What = (Inner:Name)/Arity,
        atom(Inner)
    ->  listing(Inner:(Name/Arity), Options)
    ;   indicator(What, Name/Arity, Head),
        predicates(Module, Name/Arity, Found),
        (   var(Name),
            current_prolog_flag(dialect, swi)
        ->  Before-After = nl-true
        ;   Before-After = true-nl
        ),
        (   Found == [],
            nonvar(Name)
        ->  nothing_to_list(What)
        ;   forall(( member(Home:Name/Arity, Found), functor(Head, Name, Arity) ),
                   ( Before, list_predicate(Home:Head, Module, Options), After ))
        )
    ).

indicator(Name/Arity, Name/Arity, _) :- !.
indicator(Name//Written, Name/Arity, _) :- !, Arity is Written + 2.
indicator(Name, Name/_, _) :- atom(Name), !.
indicator(Head, Name/Arity, Head) :- compound(Head), !, functor(Head, Name, Arity).
indicator(Other, _, _) :- type_error(predicate_indicator, Other).

% In the dialect swi, a name that Module does not know is sought in the program's other modules.
predicates(Module, Name/Arity, Sorted) :-
    (   var(Name)
    ->  findall(Module:Name/Arity, local(Module, Name/Arity), Visible)
    ;   findall(Module:Name/Arity, current_predicate(Module:Name/Arity), Visible)
    ),
    (   Visible == [],
        nonvar(Name),
        current_prolog_flag(dialect, swi)
    ->  findall(Other:Name/Arity,
                ( module_property(Other, class(user)), local(Other, Name/Arity) ),
                Found)
    ;   Found = Visible
    ),
    sort(Found, Sorted).

local(Module, Name/Arity) :-
    current_predicate(Module:Name/Arity),
    functor(Head, Name, Arity),
    \+ predicate_property(Module:Head, imported_from(_)).

nothing_to_list(What) :-
    (   current_prolog_flag(dialect, swi)
    ->  existence_error(procedure, What)
    ;   print_message(warning, format('the program defines no predicate ~q', [What]))
    ).

list_predicate(Module:Head, Context, Options) :-
    functor(Head, Name, Arity),
    functor(General, Name, Arity),
    (   predicate_property(Module:General, imported_from(Owner))
    ->  Home = Owner
    ;   Home = Module
    ),
    (   Module \== Context
    ->  Prefix = [Module]
    ;   Prefix = []
    ),
    list_declarations(Home:General, Prefix),
    findall(General-Clause, '$written_clause'(Home:General, Clause, _), Clauses),
    '$clause_texts'(Home:General, Texts),
    maplist(list_clause(Home:Head, Prefix, Options), Clauses, Texts).

list_declarations(Module:Head, Prefix) :-
    functor(Head, Name, Arity),
    prefixed(Prefix, Name/Arity, Indicator),
    findall(Format-Arguments, declaration(Module:Head, Indicator, Format, Arguments), Lines),
    forall(member(Format-Arguments, Lines), format(Format, Arguments)),
    (   Lines == []
    ->  true
    ;   nl
    ).

declaration(Head, Indicator, ':- dynamic ~q.~n', [Indicator]) :-
    predicate_property(Head, dynamic).
declaration(Head, Indicator, Format, [Argument]) :-
    current_prolog_flag(dialect, swi),
    member(Property-Format-Argument,
           [ multifile-':- multifile ~q.~n'-Indicator,
             tabled-':- table ~q as variant.~n'-Indicator,
             meta_predicate(Template)-':- meta_predicate ~q.~n'-Template
           ]),
    predicate_property(Head, Property).

prefixed([], Term, Term).
prefixed([Module], Term, Prefixed) :-
    (   Term =.. [Neck, Head, Body],
        memberchk(Neck, [:-, =>])
    ->  Prefixed =.. [Neck, Module:Head, Body]
    ;   Prefixed = Module:Term
    ).

list_clause(Module:Wanted, Prefix, Options, Head-Stored, Text) :-
    (   Head \= Wanted
    ->  true
    ;   shown_form(Stored, Module, Tidy),
        (   \+ memberchk(variable_names(generated), Options),
            source_names(Tidy, Module, Text, Found)
        ->  Known = Found
        ;   Known = []
        ),
        (   current_prolog_flag(dialect, swi),
            \+ predicate_property(Module:Head, dynamic),
            unified_in_head(Tidy, Clause)
        ->  ( unifies_argument(Clause) -> Names = [] ; Names = Known )
        ;   Clause-Names = Tidy-Known
        ),
        prefixed(Prefix, Clause, Shown),
        current_output(Out),
        portray_clause(Out, Shown, [variable_names(Names), module(Module)])
    ).

shown_form(Clause, Module, Shown) :-
    (   current_prolog_flag(dialect, swi)
    ->  tidy_clause(Clause, Module, Shown)
    ;   Shown = Clause
    ).

% The variables get the names that they have in the file, unless expansion has changed the clause.
source_names(Clause, Module, Text, Names) :-
    \+ ground(Clause),
    % SWI-Prolog does not recover the names in a rule that has a guard.
    \+ ( Clause = '=>'((_, _), _), current_prolog_flag(dialect, swi) ),
    catch(atom_to_term(Text, Written, Names), error(syntax_error(_), _), fail),
    nonvar(Written),
    ( Loaded = Written ; expanded(Written, Loaded) ),
    shown_form(Loaded, Module, Shown),
    ( Source = Shown ; Shown = (Source :- true) ),
    Source =@= Clause,
    Source = Clause.

% SWI-Prolog expands the source again, but loses the names of a rule that starts with terminals.
expanded(Written, Clause) :-
    current_prolog_flag(dialect, swi),
    \+ ( Written = (_ --> Body),
         ( subsumes_term((_, _), Body) -> Body = (First, _) ; First = Body ),
         ( string(First) ; subsumes_term([_|_], First) )
       ),
    catch(expand_term(Written, Expanded), error(_, _), fail),
    ( is_list(Expanded) -> member(Clause, Expanded) ; Clause = Expanded ).

%! portray_clause(@Clause) is det.
%  Writes Clause with a goal on each line, its variables as letters or _, and a full stop.
portray_clause(Clause) :-
    current_output(Out),
    portray_clause(Out, Clause, []).

%! portray_clause(+Stream, @Clause) is det.
%! portray_clause(+Stream, @Clause, +Options) is det.
%  The same, to a stream. The options are variable_names(Bindings), indent(Columns) and module(M).
portray_clause(Out, Clause) :-
    portray_clause(Out, Clause, []).

portray_clause(Out, Clause, Options) :-
    (   acyclic_term(Clause)
    ->  setting(variable_names(Names), Options, []),
        setting(indent(Indent), Options, 0),
        setting(module(Module), Options, user),
        \+ \+ ( copy_term_nat(Clause-Names, Copy-Given),
                name_variables(Copy, Given),
                write_clause(Out, Copy, Module, Indent)
              )
    ;   type_error(acyclic_term, Clause)
    ).

setting(Option, Options, Default) :-
    (   Options == []
    ->  arg(1, Option, Default)
    ;   option(Option, Options, Default)
    ).
