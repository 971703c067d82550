% Sorting walks all keys in step. These tests hold it to what compare/3 says of each pair.

random_key(Variables, Depth, Key) :-
    (   random(3) >= Depth
    ->  random_member(Leaf, [ a, '', 'a\0\', abcdefg, abcdefgh, abcdefgi, abcdefghijklmn, é, [],
                              abcdefghijklmno, 0, -1, 1 << 60, 1 << 64, (1 << 64) + 1, -(1 << 64),
                              -1 - (1 << 64), 1 << 20000, 1.0 + 0, 1 + epsilon, -0.0, 0.0
                            | Variables
                            ]),
        ( compound(Leaf) -> Key is Leaf ; Key = Leaf )
    ;   random_member(Name/Arity, [f/1, f/2, '.'/2, (-)/2, a_long_name/1, a_long_name_too/1]),
        length(Arguments, Arity),
        Below is Depth - 1,
        maplist(random_key(Variables, Below), Arguments),
        Key =.. [Name|Arguments]
    ).

by_key(Direction, Order, Key1-Place1, Key2-Place2) :-
    ( Direction == up -> compare(Found, Key1, Key2) ; compare(Found, Key2, Key1) ),
    ( Found == (=) -> compare(Order, Place1, Place2) ; Order = Found ).

sorts_as_compared(Keys) :-
    length(Keys, Length),
    numlist(1, Length, Places),
    pairs_keys_values(Pairs, Keys, Places),
    keysort(Pairs, Up), predsort(by_key(up), Pairs, Up1), Up == Up1,
    sort(1, @>=, Pairs, Down), predsort(by_key(down), Pairs, Down1), Down == Down1,
    sort(Keys, Set), predsort(compare, Keys, Set1), Set == Set1.

test(keys_of_every_kind_are_sorted_stably) :-
    set_random(seed(3)),
    forall(between(0, 4, Depth),
           ( length(Keys, 400), maplist(random_key([_, _], Depth), Keys), sorts_as_compared(Keys) )).
test(keys_that_stay_alike_for_long_are_sorted) :-
    numlist(1, 60, Start),
    findall(Key, ( member(N, [3, 1, 2, 1, 5]), append(Start, [N], Key) ), Lists),
    sorts_as_compared(Lists),
    findall(Wide, ( member(List, Lists), Wide =.. [f|List] ), Wides),
    sorts_as_compared(Wides),
    findall(Name, ( member(N, [3, 1, 2, 1]), format(atom(Name), '~*c~d', [500, 0'x, N]) ), Names),
    sorts_as_compared(Names).
test(cyclic_keys_are_sorted) :-
    A = f(A, 1), B = f(B, 1), C = f(C, 1),
    sort([A, B, C, A], [_]).
