% Checks the types of arguments, and raises the ISO errors.

:- module(error,
          [ must_be/2, is_of_type/2, current_type/3,
            instantiation_error/1, uninstantiation_error/1, type_error/2, domain_error/2,
            existence_error/2, existence_error/3, permission_error/3,
            representation_error/1, resource_error/1, syntax_error/1
          ]).

% A program adds a type with a clause for error:has_type(Type, Term).
:- multifile has_type/2.
:- dynamic has_type/2.

% A program's clauses may build on the types that are built in.
has_type(Type, Term) :-
    built_in(Type, Term).

%! instantiation_error(@Term) is det.
%  Raises the error that Term is not bound enough.
instantiation_error(_) :-
    throw(error(instantiation_error, _)).

%! uninstantiation_error(@Term) is det.
%  Raises the error that Term should be unbound.
uninstantiation_error(Term) :-
    throw(error(uninstantiation_error(Term), _)).

%! type_error(+Type, @Term) is det.
%  Raises the error that Term is not of Type.
type_error(Type, Term) :-
    throw(error(type_error(Type, Term), _)).

%! domain_error(+Domain, @Term) is det.
%  Raises the error that Term has the right type but lies outside Domain.
domain_error(Domain, Term) :-
    throw(error(domain_error(Domain, Term), _)).

%! existence_error(+Kind, @Term) is det.
%  Raises the error that there is no such Kind of thing as Term.
existence_error(Kind, Term) :-
    throw(error(existence_error(Kind, Term), _)).

%! existence_error(+Kind, @Term, @Place) is det.
%  Raises the error that Place has no such Kind of thing as Term.
existence_error(Kind, Term, Place) :-
    throw(error(existence_error(Kind, Term, Place), _)).

%! permission_error(+Action, +Kind, @Term) is det.
%  Raises the error that Action is not allowed on Term.
permission_error(Action, Kind, Term) :-
    throw(error(permission_error(Action, Kind, Term), _)).

%! representation_error(+Limit) is det.
%  Raises the error that Limit was passed.
representation_error(Limit) :-
    throw(error(representation_error(Limit), _)).

%! resource_error(+Resource) is det.
%  Raises the error that Resource has run out.
resource_error(Resource) :-
    throw(error(resource_error(Resource), _)).

%! syntax_error(+Cause) is det.
%  Raises a syntax error.
syntax_error(Cause) :-
    throw(error(syntax_error(Cause), _)).

%! must_be(+Type, @Term) is det.
%  Raises the fitting error unless Term is of Type, such as integer, nonneg or list(atom).
must_be(Type, Term) :-
    (   nonvar(Type),
        quickly(Type, Term)
    ->  true
    ;   is_of_type(Type, Term)
    ->  true
    ;   is_type(Type)
    ->  reject(Type, Term)
    ;   existence_error(type, Type)
    ).

% The commonest checks pass without a goal being built and called.
quickly(atom, X) :- atom(X).
quickly(boolean, X) :- ( X == true -> true ; X == false ).
quickly(callable, X) :- callable(X).
quickly(integer, X) :- integer(X).
quickly(list, X) :- is_list(X).
quickly(nonneg, X) :- integer(X), X >= 0.
quickly(nonvar, X) :- nonvar(X).
quickly(number, X) :- number(X).
quickly(positive_integer, X) :- integer(X), X > 0.

%! is_of_type(+Type, @Term) is semidet.
%  Term is of Type, as must_be/2 understands it. An unknown Type fails in the dialect `swi`.
is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   quickly(Type, Term)
    ->  true
    ;   built_in_test(Type, Term, Test)
    ->  once(Test)
    ;   \+ \+ added_test(Type, _, _)
    ->  \+ \+ has_type(Type, Term)
    ;   \+ current_prolog_flag(dialect, swi),
        existence_error(type, Type)
    ).

%! current_type(?Type, ?Term, -Body) is nondet.
%  Type is known to must_be/2, and Term is of it if the goal error:Body succeeds.
current_type(Type, Term, Body) :-
    built_in_test(Type, Term, Body).
current_type(Type, Term, Body) :-
    added_test(Type, Term, Body).

added_test(Type, Term, Body) :-
    clause(has_type(Type, Term), Body),
    \+ subsumes_term(built_in(_, _), Body).

built_in_test(Type, Term, Test) :-
    test(Type, Term, Test).
built_in_test(Type, Term, Test) :-
    default_test(Type, Term, Test),
    \+ added_test(Type, _, _).

is_type(Type) :-
    nonvar(Type),
    \+ \+ current_type(Type, _, _).

built_in(Type, Term) :-
    built_in_test(Type, Term, Test),
    call(Test).

test(any, _, true).
test(acyclic, X, acyclic_term(X)).
test(atom, X, atom(X)).
test(atomic, X, atomic(X)).
test(between(Low, High), X, in_range(Low, High, X)).
test(bool, X, one_of([true, false], X)).
test(boolean, X, one_of([true, false], X)).
test(callable, X, callable(X)).
test(char, X, character(X)).
test(chars, X, list_of(char, X)).
test(code, X, in_range(0, 0x10ffff, X)).
test(codes, X, list_of(code, X)).
test(compound, X, compound(X)).
test(constant, X, atomic(X)).
test(cyclic, X, \+ acyclic_term(X)).
test(float, X, float(X)).
test(ground, X, ground(X)).
test(integer, X, integer(X)).
test(list, X, is_list(X)).
test(list(Type), X, list_of(Type, X)).
test(list_or_partial_list, X, open_or_closed_list(X)).
test(negative_integer, X, negative(X)).
test(nonneg, X, in_range(0, inf, X)).
test(nonvar, X, nonvar(X)).
test(number, X, number(X)).
test(oneof(Values), X, one_of(Values, X)).
test(pair, X, pair(X)).
test(positive_integer, X, in_range(1, inf, X)).
test(proper_list, X, is_list(X)).
test(symbol, X, atom(X)).
test(text, X, text(X)).
test(var, X, var(X)).

% Programs have types of their own by these names, which then take the place of these.
default_test(assoc, X, is_assoc(X)).
default_test(dict, _, fail).
default_test(encoding, X, encoding_name(X)).
default_test(rational, X, integer(X)).
default_test(stream, X, is_stream(X)).
default_test(string, X, string(X)).
default_test(type, X, is_type(X)).

encoding_name(X) :-
    atom(X),
    current_encoding(X).

current_encoding(octet).
current_encoding(ascii).
current_encoding(iso_latin_1).
current_encoding(text).
current_encoding(utf8).
current_encoding(utf16be).
current_encoding(utf16le).
current_encoding(unicode_be).
current_encoding(unicode_le).

in_range(Low, High, X) :-
    (   integer_range(Low, High)
    ->  integer(X)
    ;   number(X)
    ),
    X >= Low,
    (   unbounded(High)
    ->  true
    ;   X =< High
    ).

integer_range(Low, High) :-
    integer(Low),
    (   integer(High)
    ->  true
    ;   unbounded(High)
    ).

unbounded(inf).
unbounded(infinite).

negative(X) :-
    integer(X),
    X < 0.

one_of(Values, X) :-
    nonvar(X),
    \+ \+ memberchk(X, Values).

character(X) :-
    atom(X),
    atom_length(X, 1).

pair(X) :-
    nonvar(X),
    X = _-_.

text(X) :-
    (   atom(X)
    ;   string(X)
    ;   list_of(char, X)
    ;   list_of(code, X)
    ).

list_of(Type, List) :-
    is_list(List),
    maplist(is_of_type(Type), List).

open_or_closed_list(List) :-
    list_end(List, End),
    (   var(End)
    ->  true
    ;   End == []
    ).

% Brent's method: meeting the marked cell again ends the walk over a cyclic list.
list_end(List, End) :-
    (   acyclic_term(List)
    ->  skip_cells(List, End)
    ;   skip_cells(List, none, 1, 1, End)
    ).

skip_cells(List, End) :-
    (   nonvar(List),
        List = [_|Tail]
    ->  skip_cells(Tail, End)
    ;   End = List
    ).

skip_cells(List, Mark, Left, Stride, End) :-
    (   nonvar(List),
        List = [_|Tail],
        \+ same_term(List, Mark)
    ->  (   Left =:= 1
        ->  Longer is Stride * 2,
            skip_cells(Tail, List, Longer, Longer, End)
        ;   Left1 is Left - 1,
            skip_cells(Tail, Mark, Left1, Stride, End)
        )
    ;   End = List
    ).

reject(Type, Term) :-
    (   Type == var
    ->  uninstantiation_error(Term)
    ;   ( var(Term) ; Type == ground )
    ->  instantiation_error(Term)
    ;   element_type(Type, Element)
    ->  reject_list(Term, Element)
    ;   Type == text,
        \+ ground(Term),
        open_or_closed_list(Term)
    ->  instantiation_error(Term)
    ;   Type == acyclic
    ->  domain_error(acyclic_term, Term)
    ;   Type == cyclic
    ->  domain_error(cyclic_term, Term)
    ;   type_error(Type, Term)
    ).

element_type(list, any).
element_type(proper_list, any).
element_type(list_or_partial_list, any).
element_type(list(Type), Type).
element_type(chars, char).
element_type(codes, code).

reject_list(Term, Element) :-
    list_end(Term, End),
    (   var(End)
    ->  instantiation_error(Term)
    ;   End == []
    ->  maplist(must_be(Element), Term)
    ;   Element == any
    ->  type_error(list, Term)
    ;   type_error(list(Element), Term)
    ).
