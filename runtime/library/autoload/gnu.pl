% The predicates of GNU Prolog that its programs use most. Its global arrays are not among them.

:- module(gnu,
          [ g_assign/2, g_assignb/2, g_link/2, g_read/2, g_inc/1, g_inc/2, g_dec/1, g_dec/2,
            number_atom/2, write_to_atom/2, writeq_to_atom/2, format_to_atom/3, read_from_atom/2,
            lower_upper/2, list/1, partial_list/1, list_or_partial_list/1, call_det/2,
            argument_list/1, file_exists/1, user_time/1, randomize/0, set_seed/1,
            argument_counter/1, argument_value/2, read_integer/1, read_number/1, read_atom/1
          ]).

:- meta_predicate call_det(0, ?).

%! g_assign(+Name, +Value) is det.
%  Sets a global variable to a copy of Value, whatever backtracking does.
g_assign(Name, Value) :-
    nb_setval(Name, Value).

%! g_assignb(+Name, +Value) is det.
%  Sets a global variable to a copy of Value until backtracking.
g_assignb(Name, Value) :-
    copy_term(Value, Copy),
    b_setval(Name, Copy).

%! g_link(+Name, +Value) is det.
%  Sets a global variable to Value itself until backtracking.
g_link(Name, Value) :-
    b_setval(Name, Value).

%! g_read(+Name, ?Value) is semidet.
%  Reads a global variable, which is 0 until it is set.
g_read(Name, Value) :-
    must_be(atom, Name),
    (   nb_current(Name, Current)
    ->  Value = Current
    ;   Value = 0
    ).

%! g_inc(+Name) is det.
%! g_inc(+Name, ?New) is semidet.
%  Adds 1 to a global variable.
g_inc(Name) :-
    add(Name, 1, _).

g_inc(Name, New) :-
    add(Name, 1, New).

%! g_dec(+Name) is det.
%! g_dec(+Name, ?New) is semidet.
%  Takes 1 from a global variable.
g_dec(Name) :-
    add(Name, -1, _).

g_dec(Name, New) :-
    add(Name, -1, New).

add(Name, Step, New) :-
    g_read(Name, Old),
    must_be(integer, Old),
    Sum is Old + Step,
    nb_setval(Name, Sum),
    New = Sum.

%! number_atom(?Number, ?Atom) is semidet.
%  Atom spells Number.
number_atom(Number, Atom) :-
    (   var(Number)
    ->  atom_codes(Atom, Codes),
        number_codes(Number, Codes)
    ;   number_codes(Number, Codes),
        atom_codes(Atom, Codes)
    ).

%! write_to_atom(?Atom, +Term) is semidet.
%  Atom is what write/1 prints for Term.
write_to_atom(Atom, Term) :-
    format(atom(Atom), "~w", [Term]).

%! writeq_to_atom(?Atom, +Term) is semidet.
%  Atom is what writeq/1 prints for Term.
writeq_to_atom(Atom, Term) :-
    format(atom(Atom), "~q", [Term]).

%! format_to_atom(?Atom, +Format, +Arguments) is semidet.
%  Atom is what format/2 prints.
format_to_atom(Atom, Format, Arguments) :-
    format(atom(Atom), Format, Arguments).

%! read_from_atom(+Atom, ?Term) is semidet.
%  Term is read from the text of Atom.
read_from_atom(Atom, Term) :-
    atom_to_term(Atom, Term, _).

%! lower_upper(?Lower, ?Upper) is semidet.
%  Upper is the capital of the character Lower. One must be bound.
lower_upper(Lower, Upper) :-
    (   nonvar(Lower)
    ->  upcase_atom(Lower, Upper)
    ;   downcase_atom(Upper, Lower)
    ).

%! list(@Term) is semidet.
%  Term is a proper list.
list(Term) :-
    is_list(Term).

%! partial_list(@Term) is semidet.
%  Term is a variable, or a list that ends in one.
partial_list(Term) :-
    list_or_partial_list(Term),
    \+ is_list(Term).

%! list_or_partial_list(@Term) is semidet.
%  Term is a list that ends in [] or in a variable.
list_or_partial_list(Term) :-
    is_of_type(list_or_partial_list, Term).

%! call_det(:Goal, ?Deterministic) is nondet.
%  Calls Goal. Deterministic is `true` if it has left no choice point, and else `false`.
call_det(Goal, Deterministic) :-
    call_cleanup(Goal, Ended = true),
    (   Ended == true
    ->  Deterministic = true
    ;   Deterministic = false
    ).

%! argument_list(?Arguments) is semidet.
%  Arguments are those of the script.
argument_list(Arguments) :-
    current_prolog_flag(argv, Arguments).

%! argument_counter(?Count) is semidet.
%  Count is one more than the number of the script's arguments.
argument_counter(Count) :-
    argument_list(Arguments),
    length([aipl|Arguments], Count).

%! argument_value(+Position, ?Argument) is semidet.
%  Argument is the script's at Position, counting from 1. At 0 is the system's name.
argument_value(Position, Argument) :-
    must_be(nonneg, Position),
    argument_list(Arguments),
    nth0(Position, [aipl|Arguments], Argument).

%! read_atom(?Atom) is semidet.
%! read_number(?Number) is semidet.
%! read_integer(?Integer) is semidet.
%  Reads one word of the current input, which white space ends and which needs no full stop.
read_atom(Atom) :-
    read_word(atom, Atom).

read_number(Number) :-
    read_word(number, Number).

read_integer(Integer) :-
    read_word(integer, Integer).

read_word(Type, Value) :-
    get(First),
    (   First >= 0,
        rest_of_word(Rest),
        name(Word, [First|Rest]),
        call(Type, Word)
    ->  Value = Word
    ;   atom_concat(Type, ' expected', Message),
        throw(error(syntax_error(Message), _))
    ).

rest_of_word(Codes) :-
    peek_code(Code),
    (   Code > 32
    ->  get_code(_),
        Codes = [Code|More],
        rest_of_word(More)
    ;   Codes = []
    ).

%! file_exists(+Path) is semidet.
%  A file or a directory has this name.
file_exists(Path) :-
    (   exists_file(Path)
    ->  true
    ;   exists_directory(Path)
    ).

%! user_time(?Milliseconds) is semidet.
%  The processor time used so far.
user_time(Milliseconds) :-
    statistics(runtime, [Milliseconds|_]).

%! randomize is det.
%  Seeds the random numbers differently on each run.
randomize :-
    set_random(seed(random)).

%! set_seed(+Seed) is det.
%  Seeds the random numbers.
set_seed(Seed) :-
    set_random(seed(Seed)).
