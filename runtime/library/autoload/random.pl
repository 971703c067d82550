% Random numbers and random choices from lists; set_random(seed(N)) makes them repeatable.

:- module(random,
          [ random/1, random/3, random_between/3, maybe/0, maybe/1, maybe/2,
            random_member/2, random_select/3, random_subseq/3, random_permutation/2, random_perm2/4,
            randseq/3, randset/3, random_numlist/4, getrand/1, setrand/1
          ]).

%! random(-X) is det.
%  X is a float between 0 and 1.
random(X) :-
    X is random_float.

%! random(+Low, +High, -X) is semidet.
%  X is at least Low and below High: an integer if both are, otherwise a float.
random(Low, High, X) :-
    (   integer(Low),
        integer(High)
    ->  Low < High,
        X is Low + random(High - Low)
    ;   must_be(number, Low),
        must_be(number, High),
        X is Low + (High - Low) * random_float
    ).

%! random_between(+Low, +High, -X) is semidet.
%  X is an integer from Low to High, both included.
random_between(Low, High, X) :-
    (   integer(Low),
        integer(High)
    ->  Low =< High,
        X is Low + random(High - Low + 1)
    ;   must_be(integer, Low),
        must_be(integer, High)
    ).

%! maybe is semidet.
%  Succeeds half of the time.
maybe :-
    random(2) =:= 0.

%! maybe(+Probability) is semidet.
%  Succeeds with the given Probability.
maybe(Probability) :-
    must_be(between(0.0, 1.0), Probability),
    random_float < Probability.

%! maybe(+K, +N) is semidet.
%  Succeeds K times out of N.
maybe(K, N) :-
    must_be(nonneg, N),
    must_be(between(0, N), K),
    random(N) < K.

%! random_member(-X, +List) is semidet.
%  X is a random element of List.
random_member(X, List) :-
    random_index(List, Index),
    nth0(Index, List, X).

%! random_select(?X, ?List, ?Rest) is semidet.
%  Takes a random element X out of List, or puts X at a random place in Rest.
random_select(X, List, Rest) :-
    (   is_list(List)
    ->  random_index(List, Index)
    ;   must_be(list_or_partial_list, List),
        random_index([X|Rest], Index)
    ),
    nth0(Index, List, X, Rest).

random_index(List, Index) :-
    must_be(list, List),
    length(List, Length),
    Length > 0,
    Index is random(Length).

%! random_subseq(?List, ?Sub, ?Rest) is semidet.
%  Each element of List goes to Sub or to Rest with equal chances. For an unbound List this
%  interleaves the other two, and fails if the draws do not fit their lengths.
random_subseq(List, Sub, Rest) :-
    (   is_list(List)
    ->  true
    ;   must_be(list_or_partial_list, List),
        must_be(list, Sub),
        must_be(list, Rest),
        append(Sub, Rest, Both),
        same_length(Both, List)
    ),
    deal(List, Sub, Rest).

deal([], [], []).
deal([X|Xs], Sub, Rest) :-
    (   maybe
    ->  Sub = [X|Sub1],
        deal(Xs, Sub1, Rest)
    ;   Rest = [X|Rest1],
        deal(Xs, Sub, Rest1)
    ).

%! random_perm2(?A, ?B, ?X, ?Y) is semidet.
%  X and Y are A and B, swapped half of the time.
random_perm2(A, B, X, Y) :-
    (   maybe
    ->  X-Y = A-B
    ;   X-Y = B-A
    ).

%! random_permutation(?List, ?Permutation) is det.
%  Permutation has the elements of List in a random order; one of them must be a list.
random_permutation(List, Permutation) :-
    (   is_list(List)
    ->  shuffle(List, Permutation)
    ;   is_list(Permutation)
    ->  shuffle(Permutation, List)
    ;   must_be(list, List)
    ).

shuffle(List, Shuffled) :-
    map_list_to_pairs(random_key, List, Keyed),
    keysort(Keyed, Sorted),
    pairs_values(Sorted, Shuffled).

random_key(_, Key) :-
    Key is random(1 << 48).

%! randset(+Count, +Max, -Set) is semidet.
%  Set is an ordered set of Count random integers from 1 to Max.
randset(Count, Max, Set) :-
    must_be(nonneg, Count),
    must_be(nonneg, Max),
    Count =< Max,
    First is Max - Count + 1,
    empty_assoc(None),
    sample(First, Max, None, Chosen),
    assoc_to_keys(Chosen, Set).

% Floyd's sampling: one draw for each element, however large Max is.
sample(Top, Max, Chosen0, Chosen) :-
    (   Top > Max
    ->  Chosen = Chosen0
    ;   random_between(1, Top, Draw),
        (   get_assoc(Draw, Chosen0, _)
        ->  put_assoc(Top, Chosen0, true, Chosen1)
        ;   put_assoc(Draw, Chosen0, true, Chosen1)
        ),
        Next is Top + 1,
        sample(Next, Max, Chosen1, Chosen)
    ).

%! randseq(+Count, +Max, -List) is semidet.
%  List has Count different random integers from 1 to Max, in a random order.
randseq(Count, Max, List) :-
    randset(Count, Max, Set),
    shuffle(Set, List).

%! random_numlist(+Probability, +Low, +High, -List) is det.
%  List has each integer from Low to High with the given Probability, in ascending order.
random_numlist(Probability, Low, High, List) :-
    must_be(between(0.0, 1.0), Probability),
    findall(N, ( between(Low, High, N), random_float < Probability ), List).

%! getrand(-State) is det.
%  After setrand(State), the random numbers are again those that follow this call.
getrand(State) :-
    % The generator's state cannot be read, so it is restarted from a seed that is known.
    Seed is random(1 << 56),
    set_random(seed(Seed)),
    State = Seed.

%! setrand(+State) is det.
%  Restarts the random numbers from a State of getrand/1, or from three integers rand(A, B, C).
setrand(State) :-
    must_be(ground, State),
    (   ( integer(State) ; State = rand(_, _, _) )
    ->  set_random(seed(State))
    ;   type_error(state, State)
    ).
