% Names that older versions of SWI-Prolog had, and that programs of their time still use.

:- module(backcomp,
          [ concat/3, substring/4, string_to_list/2, sformat/2, sformat/3, write_ln/1, displayq/1,
            displayq/2, flush/0, read_clause/1, read_clause/2, read_variables/2, read_variables/3,
            checklist/2, sublist/3, proper_list/1, merge/3, merge_set/3, free_variables/2,
            hash_term/2, 'C'/3, feature/2, set_feature/2, convert_time/2, convert_time/8,
            setup_and_call_cleanup/3, at_initialization/1, index/1, hash/1,
            setup_and_call_cleanup/4, current_module/2, export_list/2, set_base_module/1
          ]).

:- meta_predicate
    sformat(-, +, :),
    checklist(1, +),
    sublist(1, +, -),
    setup_and_call_cleanup(0, 0, 0),
    setup_and_call_cleanup(0, 0, ?, 0),
    set_base_module(:),
    at_initialization(0).

%! concat(?Start, ?End, ?Whole) is nondet.
%  The same as atom_concat/3.
concat(Start, End, Whole) :-
    atom_concat(Start, End, Whole).

%! substring(+Text, +Start, +Length, -Part) is semidet.
%  Part has Length characters of Text, from the one at Start, counting from 1.
substring(Text, Start, Length, Part) :-
    Before is Start - 1,
    sub_string(Text, Before, Length, _, Part).

%! string_to_list(?String, ?Codes) is semidet.
%  The same as string_codes/2.
string_to_list(String, Codes) :-
    string_codes(String, Codes).

%! sformat(-String, +Format) is det.
%! sformat(-String, +Format, :Arguments) is det.
%  String is what format/2 would write.
sformat(String, Format) :-
    format(string(String), Format, []).

sformat(String, Format, Qualified) :-
    strip_module(Qualified, Module, Arguments),
    Module:format(string(String), Format, Arguments).

%! write_ln(@Term) is det.
%  The same as writeln/1.
write_ln(Term) :-
    writeln(Term).

%! displayq(@Term) is det.
%! displayq(+Stream, @Term) is det.
%  Writes Term with quotes and without operators.
displayq(Term) :-
    current_output(Stream),
    displayq(Stream, Term).

displayq(Stream, Term) :-
    write_term(Stream, Term, [quoted(true), ignore_ops(true)]).

%! flush is det.
%  The same as flush_output/0.
flush :-
    flush_output.

%! read_clause(-Term) is det.
%! read_clause(+Stream, -Term) is det.
%  The same as read/1 and read/2.
read_clause(Term) :-
    read(Term).

read_clause(Stream, Term) :-
    read(Stream, Term).

%! read_variables(-Term, -Bindings) is det.
%! read_variables(+Stream, -Term, -Bindings) is det.
%  Reads Term. Bindings has Name=Variable for each of its variables.
read_variables(Term, Bindings) :-
    read_term(Term, [variable_names(Bindings)]).

read_variables(Stream, Term, Bindings) :-
    read_term(Stream, Term, [variable_names(Bindings)]).

%! checklist(:Goal, +List) is nondet.
%  The same as maplist/2.
checklist(Goal, List) :-
    maplist(Goal, List).

%! sublist(:Test, +List, -Included) is det.
%  The same as include/3.
sublist(Test, List, Included) :-
    include(Test, List, Included).

%! proper_list(@Term) is semidet.
%  The same as is_list/1.
proper_list(Term) :-
    is_list(Term).

%! merge(+Xs, +Ys, -Merged) is det.
%  Merges two sorted lists, and keeps the duplicates.
merge([], Ys, Ys).
merge([X|Xs], Ys, Merged) :-
    merge_after(Ys, X, Xs, Merged).

merge_after([], X, Xs, [X|Xs]).
merge_after([Y|Ys], X, Xs, Merged) :-
    (   X @=< Y
    ->  Merged = [X|Rest],
        merge(Xs, [Y|Ys], Rest)
    ;   Merged = [Y|Rest],
        merge_after(Ys, X, Xs, Rest)
    ).

%! merge_set(+Set1, +Set2, -Union) is det.
%  The same as ord_union/3.
merge_set(Set1, Set2, Union) :-
    ord_union(Set1, Set2, Union).

%! free_variables(@Term, -Variables) is det.
%  The same as term_variables/2.
free_variables(Term, Variables) :-
    term_variables(Term, Variables).

%! hash_term(@Term, -Hash) is det.
%  The same as term_hash/2.
hash_term(Term, Hash) :-
    term_hash(Term, Hash).

%! 'C'(?List, ?Head, ?Tail) is semidet.
%  List is [Head|Tail], as grammar rules once spelled a terminal.
'C'([Head|Tail], Head, Tail).

%! feature(?Flag, ?Value) is nondet.
%  The same as current_prolog_flag/2.
feature(Flag, Value) :-
    current_prolog_flag(Flag, Value).

%! set_feature(+Flag, +Value) is det.
%  The same as set_prolog_flag/2.
set_feature(Flag, Value) :-
    set_prolog_flag(Flag, Value).

%! convert_time(+Stamp, -String) is det.
%  String is the local time of Stamp, as in `Sun Sep  9 03:46:40 2001`.
convert_time(Stamp, String) :-
    format_time(string(String), '%+', Stamp).

%! convert_time(+Stamp, -Year, -Month, -Day, -Hour, -Minute, -Second, -Milliseconds) is det.
%  Gives the local time of Stamp as integers.
convert_time(Stamp, Year, Month, Day, Hour, Minute, Second, Milliseconds) :-
    stamp_date_time(Stamp, date(Year, Month, Day, Hour, Minute, Seconds, _, _, _), local),
    Second is truncate(Seconds),
    Milliseconds is min(999, round(float_fractional_part(Seconds) * 1000)).

%! setup_and_call_cleanup(:Setup, :Goal, :Cleanup) is nondet.
%  The same as setup_call_cleanup/3.
setup_and_call_cleanup(Setup, Goal, Cleanup) :-
    setup_call_cleanup(Setup, Goal, Cleanup).

%! setup_and_call_cleanup(:Setup, :Goal, ?Catcher, :Cleanup) is nondet.
%  The same as setup_call_catcher_cleanup/4.
setup_and_call_cleanup(Setup, Goal, Catcher, Cleanup) :-
    setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup).

%! current_module(?Module, ?File) is nondet.
%  Module was loaded from File.
current_module(Module, File) :-
    module_property(Module, file(File)).

%! export_list(+Module, -Indicators) is semidet.
%  Module exports these predicates.
export_list(Module, Indicators) :-
    once(module_property(Module, exports(Indicators))).

%! set_base_module(:Base) is det.
%  Makes the calling module inherit from Base.
set_base_module(Qualified) :-
    strip_module(Qualified, Module, Base),
    set_module(Module:base(Base)).

%! at_initialization(:Goal) is det.
%  The same as initialization/1.
at_initialization(Goal) :-
    initialization(Goal).

%! index(+Head) is det.
%! hash(+Indicator) is det.
%  Does nothing, since the system chooses the indexes.
index(_).

hash(_).
