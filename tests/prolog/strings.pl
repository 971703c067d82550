% Strings as a kind of term, where they meet indexes, arithmetic, the collector and the database.

:- expects_dialect(swi).
:- include('../common/checks.pl').
:- dynamic entry/2.

kind("", empty).
kind("a", letter).
kind(a, atom).
kind(1.5, float).
kind(100000000000000000000, big).
kind(f("a"), inside).
kind("a text that is longer than any literal which the native engine writes in line, and so takes its other way, which must give the same answers and count the same cycles as the emulator does; that needs more than thirty-two words of eight bytes each, and these are that many", long).

class(Term, Class) :-
    (   integer(Term) -> Class = integer
    ;   number(Term) -> Class = float
    ;   string(Term) -> Class = string
    ;   atom(Term) -> Class = atom
    ;   atomic(Term) -> Class = other
    ;   Class = compound
    ).

successor(X, Y) :- Y is X + 1.

churn(0, Kept, Kept) :- !.
churn(N, Kept0, Kept) :-
    format(string(New), "~d é~*c", [N, 70, 0'x]),
    ( N mod 500 =:= 0 -> garbage_collect, Kept1 = [New|Kept0] ; Kept1 = Kept0 ),
    M is N - 1,
    churn(M, Kept1, Kept).

walk_cycles(Length, Cycles) :-
    format(string(Text), "~*c", [Length, 0'é]),
    statistics(cycles, Before),
    forall(between(1, 50, I), ( string_code(I, Text, _), sub_string(Text, _, 1, I, _), \+ kind(Text, _) )),
    statistics(cycles, After),
    Cycles is After - Before.

:- table suffix/2.
suffix(Text, Text).
suffix(Text, Suffix) :- suffix(Text, Longer), sub_string(Longer, 1, _, 0, Suffix).

letters --> "ab", ( "c" | "d" ).
pushed, "x" --> "y".

test(a_string_is_a_kind_of_its_own) :-
    findall(C, ( between(1, 1200, _), member(T, ["s", 1, 2.0, 10000000000000000000000, a, f(x)]), class(T, C) ), All),
    sort(0, @>=, All, Sorted), clumped(Sorted, [string-1200, integer-2400, float-1200, compound-1200, atom-1200]),
    \+ callable("s"), \+ is_list(""), "a" \= a, "a" \= [97], "ab" == "ab", "ab" \== "ab\0\".
test(heads_tell_strings_from_each_other_and_from_other_boxes) :-
    forall(kind(Key, Kind), ( duplicate_term(Key, Copy), findall(K, kind(Copy, K), [Kind]) )),
    \+ kind("b", _), \+ kind(f(a), _), string_concat("", a, Made), deterministic(kind(Made, letter)).
test(arithmetic_takes_only_a_string_of_one_character) :-
    forall(between(1, 1200, _), ( successor(0.5, 1.5), successor("a", 98) )),
    raises(successor("ab", _), type_error(_, "ab")).
test(strings_stand_between_numbers_and_atoms) :-
    List = [b, "b", 2, "é", f(x), "abcdefghijk", "abcdefghij", 1.5, "", "a\0\", "a"],
    msort(List, Sorted),
    Sorted == [1.5, 2, "", "a", "a\0\", "abcdefghij", "abcdefghijk", "b", "é", b, f(x)],
    predsort(compare, List, Sorted), sort(0, @>, List, Down), reverse(Down, Sorted).
test(equal_strings_are_one_key) :-
    string_concat("ab", "c", Made), sort(["abc", Made, "abd", "abc"], ["abc", "abd"]),
    term_hash(f("abc"), Hash), term_hash(f(Made), Hash), "abc" =@= Made,
    bagof(V, member(K-V, ["abc"-1, Made-2]), [1, 2]), K == "abc".
test(the_database_indexes_strings) :-
    forall(between(1, 400, N), ( number_string(N, S), assertz(entry(S, k(S))) )),
    forall(between(1, 400, N), ( number_string(N, S), findall(S2, entry(S2, k(S)), [S]) )),
    retract(entry("17", _)), \+ entry("17", _), \+ entry(17, _), entry("18", k("18")).
test(strings_survive_collections) :-
    churn(2000, [], Kept), findall(N, ( member(S, Kept), split_string(S, " ", "", [D, _]), number_string(N, D) ), Ns),
    Ns == [500, 1000, 1500, 2000].
test(strings_survive_in_globals_balls_and_arguments) :-
    T = box(none), ( string_upper("é1", U), nb_setval(kept, U), nb_setarg(1, T, U), fail ; true ),
    catch(throw("ball"), Ball, true), garbage_collect,
    nb_getval(kept, "É1"), T == box("É1"), Ball == "ball".
test(binding_to_a_string_wakes_a_goal) :-
    freeze(X, Seen = X), kind(X, letter), Seen == "a", dif(Y, "a"), \+ kind(Y, letter).
test(a_step_through_a_string_does_not_cost_its_length) :-
    walk_cycles(1000, _), walk_cycles(1000, Short), walk_cycles(100000, Long), Long =< Short + Short // 10.
test(tables_hold_strings) :-
    findall(S, suffix("aé", S), All), msort(All, ["", "aé", "é"]).
test(the_builtins_give_strings) :-
    split_string("a, b", ",", " ", ["a", "b"]), sub_string(hello, 1, 3, _, Sub), Sub == "ell",
    atom_string(A, "x y"), A == 'x y', term_string(f(x, "s"), T), T == "f(x,\"s\")",
    with_output_to(string(O), write(1)), O == "1", text_concat(a, "b", C), C == "ab",
    findall(L+R, string_concat(L, R, "é!"), [""+"é!", "é"+"!", "é!"+""]).
test(the_builtins_for_atoms_take_strings) :-
    atom_length("aé", 2), atom_chars(A, "ab"), A == ab, atom_codes("a", [97]), number_codes(12, "12"),
    atom_number("1.5", 1.5), upcase_atom("a", 'A'), sub_atom("abc", 1, 1, _, B), B == b,
    atomic_list_concat(Parts, ",", "a,b"), Parts == [a, b], term_to_atom(f(1), "f(1)"), char_type("a", alpha).
test(grammars_take_strings_as_codes) :-
    phrase(letters, `abd`), \+ phrase(letters, `abe`), phrase(pushed, `y`, `x`), phrase("a", `a`).
test(bytes_in_an_encoding) :-
    string_bytes("a😀", Bytes, utf16be), Bytes == [0, 97, 216, 61, 222, 0], string_bytes(S, Bytes, utf16be), S == "a😀",
    string_bytes("é", [195, 169], utf8), raises(string_bytes("é", _, ascii), representation_error(encoding)).
test(long_strings_that_are_much_alike_have_their_own_keys) :-
    alike_cost(200, Few), alike_cost(2000, Many), Many < 15 * Few.

alike_cost(Count, Cycles) :-
    findall(S, ( between(1, Count, N), format(string(S), "~`-t~9|~d~t~4000|", [N]) ), Strings),
    retractall(alike(_)), forall(member(S, Strings), assertz(alike(S))),
    statistics(cycles, Before), forall(member(S, Strings), clause(alike(S), true)), statistics(cycles, After),
    Cycles is After - Before.
