% Derives ancestors from parents, and takes them back when a parent turns out to be wrong.
%
%   aipl examples/production/family.pl -g main

:- use_module(library(production)).

parent_is_ancestor @
    frame(Child, person, [parent=Parent]),
    \+ frame(_, ancestor, [of=Child, who=Parent])
==> make(ancestor, [of=Child, who=Parent, through=Parent]).

ancestor_of_parent @
    frame(Child, person, [parent=Parent]),
    frame(_, ancestor, [of=Parent, who=Elder]),
    \+ frame(_, ancestor, [of=Child, who=Elder])
==> make(ancestor, [of=Child, who=Elder, through=Parent]).

other_parent @ priority(1),
    frame(Fact, ancestor, [of=Child, through=Parent]),
    \+ frame(Child, person, [parent=Parent])
==> remove(Fact).

broken_line @ priority(1),
    frame(Fact, ancestor, [who=Elder, through=Parent]),
    {Elder \== Parent},
    \+ frame(_, ancestor, [of=Parent, who=Elder])
==> remove(Fact).

main :-
    ps_reset,
    ps_make(edward, person, [parent=victoria]),
    ps_make(george, person, [parent=alice]),
    ps_make(mary, person, [parent=george]),
    show_ancestors(mary),
    ps_modify(george, [parent=edward]),
    show_ancestors(mary).

show_ancestors(Person) :-
    ps_run([fired(Firings)]),
    findall(Elder, ps_frame(_, ancestor, [of=Person, who=Elder]), Elders),
    sort(Elders, Sorted),
    format('after ~d firings, ~w descends from ~w~n', [Firings, Person, Sorted]).
