% Parses a command line 10,000 times, by the types of its options.

:- use_module(library(main)).

opt_type(verbose, verbose, boolean).
opt_type(v, verbose, boolean).
opt_type(depth, depth, nonneg).
opt_type(name, name, atom).

parsed :-
    argv_options(['-v', '--depth=3', first, '--name', shop, second], Positional, Options),
    Positional-Options == [first, second]-[verbose(true), depth(3), name(shop)].

bench :-
    forall(between(1, 10000, _), parsed).
