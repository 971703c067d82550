% LMNtal, a language that rewrites hierarchical graphs. The manual is docs/lmntal.md.

:- module(lmntal, [lmntal_run/3, lmntal_write/1, lmntal_same/2, lmntal_transform/2]).

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(lists)).
:- use_module(library(lmntal/compiler)).
:- use_module(library(lmntal/engine)).
:- use_module(library(lmntal/isomorphism)).
:- use_module(library(lmntal/parser)).
:- use_module(library(lmntal/printer)).
:- use_module(library(lmntal/problem)).
:- use_module(library(lmntal/transform)).
:- use_module(library(lmntal/writer)).

%! lmntal_run(+Source, -Graph, +Options) is det.
%  Graph is what the program in Source, file(Name) or text(Text), rewrites itself to. Options are
%  matching(incremental) or matching(naive), limit(Steps) to stop early, and steps(-Count).
lmntal_run(Source, Graph, Options) :-
    must_be(list, Options),
    maplist(check_option, Options),
    (   memberchk(matching(Matching), Options) -> true ; Matching = incremental ),
    (   memberchk(limit(Limit), Options) -> true ; Limit = -1 ),
    load(Source, Matching, _, World, Start),
    run_program(World, Start, Limit, Steps, Final),
    (   memberchk(steps(Count), Options) -> Count = Steps ; true ),
    Graph = Final.

%! lmntal_write(+Graph) is det.
%  Prints Graph as LMNtal source, with one line for each top-level term, membrane or rule.
lmntal_write(Graph) :-
    graph_process(Graph, Process),
    program_text(Process, Text),
    write(Text).

%! lmntal_same(+Graph, +Other) is semidet.
%  The two graphs are the same up to order and link names. Their rules are not compared.
lmntal_same(Graph, Other) :-
    same_graph(Graph, Other).

%! lmntal_transform(+Source, -Text) is det.
%  Text is an atom: a program that reaches the same graph as Source, and that keeps its partial
%  matches in token and cache atoms on the way. Rules that can never fire are left out.
lmntal_transform(Source, Text) :-
    load(Source, naive, Process, _, _),
    once(cached_program(Process, Cached)),
    program_text(Cached, Text).

check_option(Option) :-
    must_be(nonvar, Option),
    (   Option = matching(Matching)
    ->  must_be(atom, Matching),
        (   memberchk(Matching, [naive, incremental]) -> true
        ;   domain_error(lmntal_matching, Matching)
        )
    ;   Option = limit(Limit) -> must_be(nonneg, Limit)
    ;   Option = steps(_) -> true
    ;   domain_error(lmntal_option, Option)
    ).

load(Source, Matching, Process, World, Start) :-
    source_codes(Source, Origin, Codes),
    reporting_problems(Origin, compile_text(Codes, Matching, Process, World, Start)).

compile_text(Codes, Matching, Process, World, Start) :-
    parse_program(Codes, Process),
    compile_program(Process, Matching, World, Start),
    !.

source_codes(Source, Origin, Codes) :-
    must_be(nonvar, Source),
    (   Source = text(Text)
    ->  ( string(Text) -> true ; must_be(atom, Text) ),
        Origin = text,
        atom_codes(Text, Codes)
    ;   Source = file(Origin)
    ->  setup_call_cleanup(open(Origin, read, Stream), stream_codes(Stream, Codes), close(Stream))
    ;   domain_error(lmntal_source, Source)
    ).

stream_codes(Stream, Codes) :-
    get_code(Stream, Code),
    (   Code =:= -1 -> Codes = [] ; Codes = [Code|Rest], stream_codes(Stream, Rest) ).
