% Runs an LMNtal file and prints the graph that it ends in, or prints its transformation.
%
%   aipl examples/lmntal/run.pl -g "run('examples/lmntal/sort.lmn')"
%   aipl examples/lmntal/run.pl -g "transform('examples/lmntal/primes.lmn')"

:- use_module(library(lmntal)).

run(File) :-
    lmntal_run(file(File), Graph, [steps(Steps)]),
    lmntal_write(Graph),
    format('% ~d steps~n', [Steps]).

transform(File) :-
    lmntal_transform(file(File), Text),
    write(Text).
