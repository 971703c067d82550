% library(dcg/high_order), and the basics on signed and on lazy text.

:- include('../common/checks.pl').
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

comma --> ",", blanks.

% A list whose cells appear only when they are asked for.
lazy([], Text) :- freeze(Text, Text = []).
lazy([Code|Codes], Text) :- freeze(Text, ( Text = [Code|Rest], lazy(Codes, Rest) )).

test(sequence_is_greedy) :-
    findall(Digits-Rest, phrase(sequence(digit, Digits), `12a`, Rest), Answers),
    Answers == [`12`-`a`, `1`-`2a`, []-`12a`].
test(sequence_writes_a_list_without_a_choice_point) :-
    deterministic(phrase(sequence(integer, [1, 2]), Plain)),
    deterministic(phrase(sequence(`[`, integer, `, `, `]`, [1, 2]), Bracketed)),
    Plain-Bracketed == `12`-`[1, 2]`.
test(separator_commits) :-
    findall(Items, phrase(sequence(integer, comma, Items), `1, 2x`, _), [[1, 2]]),
    findall(Items, phrase(sequence(integer, comma, Items), `x`, _), [[]]),
    \+ phrase(sequence(integer, comma, _), `1,x`, _),
    findall(Items, phrase(sequence(string, `,`, Items), `a,b`), [[`a`, `b`]]).
test(bound_list_takes_no_further_separator) :-
    phrase(sequence(integer, `,`, [X]), `1,2`, Rest),
    X-Rest == 1-`,2`.
test(brackets_take_the_first_match) :-
    findall(Items, phrase(sequence(`[`, string, `,`, `]`, Items), `[a],b]`, _), [[`a`]]).
test(optional_falls_back_on_its_default) :-
    findall(X, phrase(optional(integer(X), {X = 0}), `23`, _), [23]),
    findall(X, phrase(optional(integer(X), {X = 0}), `a`, _), [0]).
test(foreach_writes_each_solution) :-
    phrase(foreach(between(1, 3, X), integer(X), `, `), Text),
    Text == `1, 2, 3`,
    phrase(foreach(between(1, 2, X), [X, Shared]), List),
    List == [1, Shared, 2, Shared].
test(basics_read_a_lazy_list) :-
    lazy(`ab  cd,e`, Text),
    phrase((nonblanks(First), blanks, string_without(`,`, Second), `,e`), Text),
    First-Second == `ab`-`cd`.
