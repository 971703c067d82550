% Fills a format of library(writef) 30,000 times.

:- use_module(library(writef)).

line(N) :-
    swritef(Line, 'item %w costs %8R\\n', [f(N), N]),
    sub_string(Line, 0, _, _, "item f(").

bench :-
    forall(between(1, 30000, N), line(N)).
