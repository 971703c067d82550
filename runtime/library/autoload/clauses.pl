% Clauses by their references and places, and rules with => as they were written.

:- module(clauses,
          [ nth_clause/3, clause_property/2, rule/2, rule/3, source_file/1, source_file/2,
            '$written_clause'/3, '$retract_rule'/2
          ]).

:- meta_predicate
    nth_clause(:, ?, ?),
    rule(:, -),
    rule(:, -, ?),
    source_file(:, ?),
    '$written_clause'(:, -, ?).

%! nth_clause(:Head, ?Number, ?Reference) is nondet.
%  Reference leads to the clause of Head's predicate that has this Number, counting from 1.
nth_clause(Head, Number, Reference) :-
    (   nonvar(Reference)
    ->  '$clause'(Module:Instance, _, Reference),
        general(Module:Instance, General),
        once(( call_nth('$clause'(General, _, Other), Found), Other == Reference )),
        general(General, Fresh),
        seen_as(Head, Fresh),
        Number = Found
    ;   general(Head, General),
        call_nth('$clause'(General, _, Reference), Number)
    ).

general(Module:Head, Module:General) :-
    must_be(callable, Head),
    functor(Head, Name, Arity),
    functor(General, Name, Arity).

% A head keeps its module unless that is the one in which it is asked for.
seen_as(Context:Wanted, Module:Head) :-
    (   Context = Module
    ->  Wanted = Head
    ;   Wanted = Module:Head
    ).

%! clause_property(+Reference, ?Property) is nondet.
%  The clause is a `fact` or `erased`, or has predicate(Indicator), module(M), file(F) or line_count(L).
clause_property(Reference, Property) :-
    must_be(nonvar, Reference),
    (   '$clause'(Module:Head, Body, Reference)
    ->  functor(Head, Name, Arity),
        (   Property = predicate(Module:Name/Arity)
        ;   Property = module(Module)
        ;   Body == true,
            Property = fact
        ;   '$clause_place'(Reference, Shown, Line),
            '$source_file'(Shown, File),
            member(Property, [file(File), source(File), line_count(Line)])
        )
    ;   Property = erased
    ).

%! rule(:Head, -Rule) is nondet.
%! rule(:Head, -Rule, ?Reference) is nondet.
%  Rule is a clause of Head's predicate as it was written: a fact, or a term with :- or =>.
rule(Head, Rule) :-
    rule(Head, Rule, _).

rule(Head, Rule, Reference) :-
    (   nonvar(Reference)
    ->  '$clause'(Module:Instance, _, Reference),
        general(Module:Instance, General),
        seen_as(Head, General)
    ;   general(Head, General)
    ),
    % This raises the error for a predicate whose clauses may not be read.
    \+ \+ ignore(clause(General, _)),
    general(General, Fresh),
    '$written_clause'(Fresh, Rule, Reference).

% The same whether or not the predicate is public. Head is bound as the rule has it.
'$written_clause'(Module:Head, Rule, Reference) :-
    (   predicate_property(Module:Head, ssu)
    ->  '$clause'(Module:Head, Goals, Reference),
        (   '$has_guard'(Reference)
        ->  Goals = (Guard, !, Body),
            Rule = '=>'((Head, Guard), Body)
        ;   Rule = '=>'(Head, Goals)
        )
    ;   '$clause'(Module:Head, Body, Reference),
        (   Body == true
        ->  Rule = Head
        ;   Rule = (Head :- Body)
        )
    ).

'$retract_rule'(Module, Rule) :-
    Rule = '=>'(Left, _),
    must_be(callable, Left),
    (   Left = (Head, _)
    ->  true
    ;   Head = Left
    ),
    strip_module(Module:Head, Home, Plain),
    '$written_clause'(Home:Plain, '=>'(Own, Body), Reference),
    (   Left = (_, Guard)
    ->  Own = (Plain, Guard)
    ;   Own = Plain
    ),
    Rule = '=>'(_, Body),
    '$erase'(Reference).

%! source_file(?File) is nondet.
%  File is the absolute name of a source that has been loaded.
source_file(File) :-
    '$loaded_file'(File, _).

%! source_file(:Head, ?File) is nondet.
%  Head's predicate is defined in File.
source_file(Head, File) :-
    predicate_property(Head, file(Shown)),
    \+ predicate_property(Head, built_in),
    '$source_file'(Shown, File).
