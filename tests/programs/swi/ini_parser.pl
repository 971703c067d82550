:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

% Parse an INI file to Section-Pairs and write it back.

ini(Ss) --> junk, sequence(section, Ss), eos.

junk --> blanks, ( ( ";" | "#" ) -> string_without("\n", _), junk ; [] ).

section(Name-Ps) -->
    "[", string_without(`]`, Cs), "]", junk,
    { atom_codes(Name, Cs) },
    sequence(pair, Ps).

pair(K=V) --> key(K), whites, "=", whites, value(V), junk, !.

key(K) --> [C], { code_type(C, csymf) }, rest(Cs),
    { atom_codes(K0, [C|Cs]), downcase_atom(K0, K) }.

rest([C|Cs]) --> [C], { code_type(C, csym) }, !, rest(Cs).
rest([]) --> [].

value(V) --> "0x", !, xinteger(V).
value(V) --> number(V), at_end, !.
value(V) --> "\"", !, string(Cs), "\"", !, { string_codes(V, Cs) }.
value(L) --> sequence(`(`, value, (`,`, whites), `)`, L), !.
value(V) --> string_without(`\n;,)`, Cs),
    { string_codes(S, Cs), normalize_space(atom(V), S) }.

at_end, [C] --> [C], { memberchk(C, ` \n,)`) }.

emit([]) --> [].
emit([S-Ps|T]) --> "[", atom(S), "]\n", sequence(emit_pair, Ps), emit(T).

emit_pair(K=V, H, T) :- format(codes(H, T), "~w = ~q~n", [K, V]).

sample("; demo
[server]
Host = example.org   ; trailing comment
Port = 8080
ratio = -2.5e-3
mask = 0xFF
[user data]
# another comment
name = \"Ann  O'Neil\"
groups = (wheel, 12, Power   Users)
version = 1.2.3
").
sample("[a]\nx = 1\n[b]\n").
sample("[broken\nx = 1").
sample("[ok]\n9lives = no\n").

main :-
    forall(sample(S),
           (   string_codes(S, Cs),
               phrase(ini(I), Cs)
           ->  print(I), nl,
               phrase(emit(I), Out), format("~s", [Out])
           ;   sub_string(S, 0, 7, _, Start),
               format("cannot parse ~q...~n", [Start])
           )).
