% Output that has to run goals: collecting what a goal writes, and writing through portray/1.

:- module(output, [with_output_to/2, '$write_portrayed'/3]).

:- meta_predicate with_output_to(+, 0).

%! with_output_to(+Sink, :Goal) is semidet.
%  Runs Goal once and gives what it wrote to Sink: atom(A), codes(Cs), codes(Cs, Tail) or chars(Cs).
with_output_to(Sink, Goal) :-
    (   var(Sink)
    ->  must_be(nonvar, Sink)
    ;   current_output(Old),
        setup_call_cleanup(divert(Stream), collect(Goal, Stream, Sink), restore(Old, Stream))
    ).

divert(Stream) :-
    '$open_memory'(Stream),
    set_output(Stream).

collect(Goal, Stream, Sink) :-
    call(Goal),
    !,
    '$take_memory'(Stream, Sink).

restore(Old, Stream) :-
    set_output(Old),
    close(Stream).

%! '$write_portrayed'(+Stream, @Term, +Options) is det.
%  Writes Term, but for the subterms on which portray/1 succeeds.
'$write_portrayed'(Stream, Term, Options) :-
    (   selectchk(variable_names(Given), Options, Others)
    ->  true
    ;   Given = [],
        Others = Options
    ),
    (   acyclic_term(Term)
    ->  portrayed(Term, Rest, Names, Given)
    ;   Rest = Term,
        Names = Given
    ),
    append(Others, [portray(false), variable_names(Names)], Plain),
    write_term(Stream, Rest, Plain).

% What portray/1 writes for a subterm becomes the name of a variable that takes its place.
portrayed(Term, Rest, Names, Tail) :-
    (   var(Term)
    ->  Rest = Term,
        Names = Tail
    ;   findall(Text, with_output_to(atom(Text), user:portray(Term)), [Name])
    ->  Names = [Name = Rest|Tail]
    ;   Term =.. [Functor|Arguments],
        foldl(portrayed, Arguments, Rests, Names, Tail),
        Rest =.. [Functor|Rests]
    ).
