% The predicates of Quintus Prolog that its programs use most.

:- module(quintus,
          [ abs/2, acos/2, asin/2, atan/2, atan2/3, ceiling/2, cos/2, floor/2, log/2, log10/2,
            pow/3, round/2, sign/2, sin/2, sqrt/2, tan/2, genarg/3, simple/1, atom_char/2,
            midstring/3, midstring/4, midstring/5, midstring/6, raise_exception/1,
            on_exception/3, prolog_flag/2, no_style_check/1, compile/1, date/1, unix/1,
            current_stream/3, stream_position/3, skip_line/0, skip_line/1
          ]).

:- meta_predicate
    on_exception(?, 0, 0),
    compile(:).

%! abs(+X, -Y) is det.
%! acos(+X, -Y) is det.
%! asin(+X, -Y) is det.
%! atan(+X, -Y) is det.
%! ceiling(+X, -Y) is det.
%! cos(+X, -Y) is det.
%! floor(+X, -Y) is det.
%! log(+X, -Y) is det.
%! log10(+X, -Y) is det.
%! round(+X, -Y) is det.
%! sign(+X, -Y) is det.
%! sin(+X, -Y) is det.
%! sqrt(+X, -Y) is det.
%! tan(+X, -Y) is det.
%  Y is the arithmetic function of this name at X.
abs(X, Y) :- Y is abs(X).
acos(X, Y) :- Y is acos(X).
asin(X, Y) :- Y is asin(X).
atan(X, Y) :- Y is atan(X).
ceiling(X, Y) :- Y is ceiling(X).
cos(X, Y) :- Y is cos(X).
floor(X, Y) :- Y is floor(X).
log(X, Y) :- Y is log(X).
log10(X, Y) :- Y is log10(X).
round(X, Y) :- Y is round(X).
sign(X, Y) :- Y is sign(X).
sin(X, Y) :- Y is sin(X).
sqrt(X, Y) :- Y is sqrt(X).
tan(X, Y) :- Y is tan(X).

%! atan2(+Y, +X, -Angle) is det.
%  Angle is atan2(Y, X).
atan2(Y, X, Angle) :-
    Angle is atan2(Y, X).

%! pow(+Base, +Exponent, -Power) is det.
%  Power is Base raised to Exponent, and an integer where it can be.
pow(Base, Exponent, Power) :-
    (   Exponent >= 0
    ->  Power is Base ^ Exponent
    ;   Power is Base ** Exponent
    ).

%! genarg(?Index, +Term, ?Argument) is nondet.
%  As arg/3, but it enumerates the arguments if Index is unbound.
genarg(Index, Term, Argument) :-
    (   var(Index)
    ->  must_be(compound, Term),
        compound_name_arity(Term, _, Arity),
        between(1, Arity, Index)
    ;   true
    ),
    arg(Index, Term, Argument).

%! simple(@Term) is semidet.
%  Term is not compound.
simple(Term) :-
    \+ compound(Term).

%! atom_char(?Char, ?Code) is det.
%  The same as char_code/2.
atom_char(Char, Code) :-
    char_code(Char, Code).

%! midstring(?Whole, ?Middle, ?Outer) is nondet.
%! midstring(?Whole, ?Middle, ?Outer, ?Before) is nondet.
%! midstring(?Whole, ?Middle, ?Outer, ?Before, ?Length) is nondet.
%! midstring(?Whole, ?Middle, ?Outer, ?Before, ?Length, ?After) is nondet.
%  As sub_atom/5 with the part Middle. Outer is what is left of Whole without it.
midstring(Whole, Middle, Outer) :-
    midstring(Whole, Middle, Outer, _, _, _).

midstring(Whole, Middle, Outer, Before) :-
    midstring(Whole, Middle, Outer, Before, _, _).

midstring(Whole, Middle, Outer, Before, Length) :-
    midstring(Whole, Middle, Outer, Before, Length, _).

midstring(Whole, Middle, Outer, Before, Length, After) :-
    (   var(Whole)
    ->  atom_length(Middle, Length),
        sub_atom(Outer, 0, Before, After, Start),
        sub_atom(Outer, Before, After, 0, End),
        atomic_list_concat([Start, Middle, End], Whole)
    ;   sub_atom(Whole, Before, Length, After, Middle),
        sub_atom(Whole, 0, Before, _, Start),
        sub_atom(Whole, _, After, 0, End),
        atom_concat(Start, End, Outer)
    ).

%! raise_exception(+Ball) is det.
%  The same as throw/1.
raise_exception(Ball) :-
    throw(Ball).

%! on_exception(?Catcher, :Goal, :Recovery) is nondet.
%  As catch/3, with the first two arguments the other way round.
on_exception(Catcher, Goal, Recovery) :-
    catch(Goal, Catcher, Recovery).

%! prolog_flag(?Flag, ?Value) is nondet.
%  The same as current_prolog_flag/2.
prolog_flag(Flag, Value) :-
    current_prolog_flag(Flag, Value).

%! no_style_check(+Check) is det.
%  Switches off the warnings of single_var, discontiguous or `all`. There are none of `multiple`.
no_style_check(Check) :-
    must_be(oneof([all, single_var, discontiguous, multiple]), Check),
    forall(( member(Name-Style, [single_var-singleton, discontiguous-(discontiguous)]),
             memberchk(Check, [Name, all])
           ),
           style_check(-Style)).

%! compile(:Files) is det.
%  The same as consult/1.
compile(Files) :-
    consult(Files).

%! date(-Date) is det.
%  Date is today, as date(Year, Month, Day).
date(Date) :-
    get_time(Now),
    stamp_date_time(Now, Full, local),
    date_time_value(date, Full, Date).

%! unix(+Action) is semidet.
%  Action is system(Command), shell(Command), cd(Directory), access(File, 0), args(List) or argv(List).
unix(system(Command)) :-
    shell(Command).
unix(shell(Command)) :-
    shell(Command).
unix(cd(Directory)) :-
    working_directory(_, Directory).
unix(access(File, 0)) :-
    file_exists(File).
unix(args(Arguments)) :-
    current_prolog_flag(argv, Arguments).
unix(argv(Arguments)) :-
    current_prolog_flag(argv, Texts),
    maplist(number_or_atom, Texts, Arguments).

number_or_atom(Text, Value) :-
    atom_codes(Text, Codes),
    name(Value, Codes).

%! current_stream(?File, ?Mode, ?Stream) is nondet.
%  Stream is open to `read` or `write` File, which is 0, 1 or 2 for a standard stream.
current_stream(File, Mode, Stream) :-
    stream_property(Stream, mode(Opened)),
    ( Opened == read -> Mode = read ; Mode = write ),
    (   stream_property(Stream, file_name(Name))
    ->  File = Name
    ;   nth0(Number, [user_input, user_output, user_error], Alias),
        stream_property(Stream, alias(Alias))
    ->  File = Number
    ;   File = []
    ).

%! stream_position(+Stream, -Old, +New) is det.
%  Gives the position of Stream, and changes it.
stream_position(Stream, Old, New) :-
    stream_property(Stream, position(Old)),
    (   Old == New
    ->  true
    ;   set_stream_position(Stream, New)
    ).

%! skip_line is det.
%! skip_line(+Stream) is det.
%  Reads to the end of the line.
skip_line :-
    current_input(Stream),
    skip_line(Stream).

skip_line(Stream) :-
    read_line_to_codes(Stream, _).
