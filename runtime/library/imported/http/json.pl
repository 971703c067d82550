% Reads and writes JSON as terms: `{"a": [1, "b", null]}` is json([a=[1, b, @(null)]]).

:- module(json,
          [ json_read/2, json_read/3, json_write/2, json_write/3, atom_json_term/3,
            is_json_term/1, is_json_term/2
          ]).

:- use_module(library(json/reader)).
:- use_module(library(json/writer)).

%! json_read(+Stream, -Term) is det.
%! json_read(+Stream, -Term, +Options) is det.
%  Reads one value, and nothing after it. Options are null(Term), true(Term), false(Term),
%  value_string_as(Type) and end_of_file(Term).
json_read(Stream, Term) :-
    json_read(Stream, Term, []).

json_read(Stream, Term, Options) :-
    constants(Options, Constants),
    option(value_string_as(Type), Options, atom),
    must_be(oneof([atom, string]), Type),
    option(end_of_file(AtEnd), Options, error),
    read_json(Stream, reading(Type, Constants), AtEnd, Read),
    Term = Read.

constants(Options, constants(Null, True, False)) :-
    option(null(Null), Options, @(null)),
    option(true(True), Options, @(true)),
    option(false(False), Options, @(false)).

%! json_write(+Stream, +Term) is det.
%! json_write(+Stream, +Term, +Options) is det.
%  Writes Term as JSON. Options are null, true and false as for reading, width (0 for one line),
%  step, tab, indent and serialize_unknown.
json_write(Stream, Term) :-
    json_write(Stream, Term, []).

json_write(Stream, Term, Options) :-
    constants(Options, Constants),
    option(width(Width), Options, 72),
    option(indent(Indent), Options, 0),
    option(step(Step), Options, 2),
    option(tab(Tab), Options, 8),
    option(serialize_unknown(Unknown), Options, false),
    maplist(must_be, [nonneg, nonneg, positive_integer, positive_integer, boolean],
            [Width, Indent, Step, Tab, Unknown]),
    write_json(Stream, Term, Indent, layout(Width, Step, Tab), Constants, Unknown).

%! atom_json_term(?Text, ?Term, +Options) is det.
%  Text spells Term in JSON. If Text is unbound, as(Type) makes it an atom, string, codes or chars.
atom_json_term(Text, Term, Options) :-
    (   nonvar(Text)
    ->  setup_call_cleanup(open_string(Text, Stream),
                           json_read(Stream, Term, Options),
                           close(Stream))
    ;   option(as(Type), Options, atom),
        must_be(oneof([atom, string, codes, chars]), Type),
        Sink =.. [Type, Text],
        with_output_to(Sink, ( current_output(Stream), json_write(Stream, Term, Options) ))
    ).

%! is_json_term(@Term) is semidet.
%! is_json_term(@Term, +Options) is semidet.
%  Term is one that json_read/3 could give with these Options.
is_json_term(Term) :-
    is_json_term(Term, []).

is_json_term(Term, Options) :-
    constants(Options, Constants),
    acyclic_term(Term),
    is_value(Term, Constants).

is_value(Term, Constants) :-
    (   atomic(Term)
    ->  true
    ;   var(Term)
    ->  fail
    ;   Term = json(Pairs)
    ->  is_list(Pairs),
        are_pairs(Pairs, Constants)
    ;   is_list(Term)
    ->  are_values(Term, Constants)
    ;   constant_name(Term, Constants, _)
    ).

are_pairs([], _).
are_pairs([Pair|Pairs], Constants) :-
    nonvar(Pair),
    Pair = (Key = Value),
    atom(Key),
    is_value(Value, Constants),
    are_pairs(Pairs, Constants).

are_values([], _).
are_values([Value|Values], Constants) :-
    is_value(Value, Constants),
    are_values(Values, Constants).
