% The builtins of a rule body. Each waits in its goal until its arguments let it run (§3.5).

:- module(ddb_builtins, [is_builtin/1, reserved/1, run_builtins/2, known/1]).

%! reserved(+Head) is semidet.
%  Head is syntax or an operator of the language. Any other builtin gives way to a definition.
reserved(Head) :-
    functor(Head, Name, Arity),
    reserved(Name, Arity),
    !.

reserved(',', 2).
reserved((;), 2).
reserved('|', 2).
reserved((->), 2).
reserved((*->), 2).
reserved((\+), 1).
reserved(not, 1).
reserved((^), 2).
reserved((:), 2).
reserved((:-), 1).
reserved((:-), 2).
reserved((?-), 1).
reserved((-->), 2).
reserved(!, 0).
reserved(true, 0).
reserved(fail, 0).
reserved(false, 0).
reserved((is), 2).
reserved((=), 2).
reserved((\=), 2).
reserved((==), 2).
reserved((\==), 2).
reserved((=..), 2).
reserved((<), 2).
reserved((>), 2).
reserved((=<), 2).
reserved((>=), 2).
reserved((=:=), 2).
reserved((=\=), 2).
reserved((@<), 2).
reserved((@>), 2).
reserved((@=<), 2).
reserved((@>=), 2).

%! is_builtin(+Goal) is semidet.
%  Goal is a builtin that a rule may use.
is_builtin(Goal) :-
    \+ \+ needs(Goal, _).

% needs(Goal, Condition): once Condition holds, no later binding can change what Goal does.
needs(true, nothing).
needs(fail, nothing).
needs(false, nothing).
needs(_ = _, nothing).
needs(_ is X, known(X)).
needs(X < Y, known(X, Y)).
needs(X > Y, known(X, Y)).
needs(X =< Y, known(X, Y)).
needs(X >= Y, known(X, Y)).
needs(X =:= Y, known(X, Y)).
needs(X =\= Y, known(X, Y)).
needs(X @< Y, known(X, Y)).
needs(X @> Y, known(X, Y)).
needs(X @=< Y, known(X, Y)).
needs(X @>= Y, known(X, Y)).
needs(compare(_, X, Y), known(X, Y)).
needs(X == Y, decided(X, Y)).
needs(X \== Y, decided(X, Y)).
needs(X \= Y, decided(X, Y)).
needs(dif(X, Y), decided(X, Y)).
needs(nonvar(X), bound(X)).
needs(atom(X), bound(X)).
needs(atomic(X), bound(X)).
needs(number(X), bound(X)).
needs(integer(X), bound(X)).
needs(float(X), bound(X)).
needs(compound(X), bound(X)).
needs(ground(X), known(X)).
needs(between(Low, High, X), (known(Low, High), (finite(High) ; bound(X)))).
needs(succ(X, Y), (bound(X) ; bound(Y))).
needs(plus(X, Y, Z), (known(X, Y) ; known(X, Z) ; known(Y, Z))).
needs(functor(Term, Name, Arity), (bound(Term) ; known(Name, Arity))).
needs(arg(N, Term, _), (bound(N), bound(Term))).
needs(Term =.. List, (bound(Term) ; named_list(List))).
needs(atom_length(Atom, _), bound(Atom)).
needs(atom_chars(Atom, Chars), (bound(Atom) ; known(Chars))).
needs(atom_codes(Atom, Codes), (bound(Atom) ; known(Codes))).
needs(atom_number(Atom, Number), (bound(Atom) ; bound(Number))).
needs(number_codes(Number, Codes), (bound(Number) ; known(Codes))).
needs(char_code(Char, Code), (bound(Char) ; bound(Code))).
needs(atom_concat(Front, Back, Atom), (known(Front, Back) ; bound(Atom))).
needs(sub_atom(Atom, _, _, _, _), bound(Atom)).
needs(upcase_atom(Atom, _), bound(Atom)).
needs(downcase_atom(Atom, _), bound(Atom)).
needs(atomic_list_concat(Parts, _), known(Parts)).
needs(atomic_list_concat(Parts, Glue, Atom), (known(Parts, Glue) ; known(Glue, Atom))).
needs(length(List, Length), (list(List) ; bound(Length))).
needs(member(_, List), list(List)).
needs(memberchk(X, List), known(X, List)).
needs(append(Front, _, List), (list(Front) ; list(List))).
needs(reverse(List, _), list(List)).
needs(last(List, _), list(List)).
needs(nth0(_, List, _), list(List)).
needs(nth1(_, List, _), list(List)).
needs(sort(List, _), known(List)).
needs(msort(List, _), known(List)).
needs(sum_list(List, _), known(List)).
needs(max_list(List, _), known(List)).
needs(min_list(List, _), known(List)).

holds(nothing).
holds(bound(X)) :- nonvar(X).
holds(known(X)) :- known(X).
holds(known(X, Y)) :- known(X), known(Y).
holds(finite(X)) :- X \== inf, X \== infinite.
holds(list(X)) :- nonvar(X), ( is_list(X) -> true ; ground(X) ).
holds(named_list(X)) :- is_list(X), X = [Name|_], nonvar(Name).
holds(decided(X, Y)) :- ( X == Y -> true ; X \= Y ).
holds((A, B)) :- holds(A), holds(B).
holds((A ; B)) :- ( holds(A) -> true ; holds(B) ).

%! known(@Term) is semidet.
%  As ground/1, without leaving the AIP for the usual cases.
known(Term) :-
    (   atomic(Term)
    ->  true
    ;   nonvar(Term),
        ground(Term)
    ).

%! run_builtins(+Literals, -Rest) is nondet.
%  Runs every builtin of Literals that can run, and Rest has the literals that are left.
%
%  A builtin may run before the literal that was written to guard it. So its error stays in the
%  goal as raised(Error), and is thrown only if the goal outlives its other literals.
run_builtins(Literals, Rest) :-
    (   first_ready(Literals, Goal, Others, Gap, After)
    ->  attempt(Goal, Gap, After),
        run_builtins(Others, Rest)
    ;   Rest = Literals
    ).

first_ready([Literal|Literals], Goal, Others, Gap, After) :-
    (   ready(Literal, Goal)
    ->  Others = Gap,
        After = Literals
    ;   Others = [Literal|Others1],
        first_ready(Literals, Goal, Others1, Gap, After)
    ).

ready(builtin(Goal), Goal) :-
    needs(Goal, Condition),
    holds(Condition).
ready(unless(Shared, Goal), \+ Goal) :-
    known(Shared),
    ready(builtin(Goal), _).

attempt(Goal, Gap, After) :-
    (   harmless(Goal)
    ->  call(Goal)
    ;   catch(Goal, error(Formal, Context), postpone(Formal, Context, Gap, After))
    ),
    (   var(Gap)
    ->  Gap = After
    ;   true
    ).

harmless(_ = _).
harmless(_ == _).
harmless(_ \== _).
harmless(X < Y) :- number(X), number(Y).
harmless(X > Y) :- number(X), number(Y).
harmless(X =< Y) :- number(X), number(Y).
harmless(X >= Y) :- number(X), number(Y).

postpone(Formal, Context, Gap, After) :-
    (   Formal = resource_error(_)
    ->  throw(error(Formal, Context))
    ;   Gap = [raised(error(Formal, Context))|After]
    ).
