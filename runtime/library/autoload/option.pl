% Reads lists of options, each written Name(Value) or Name=Value.

:- module(option, [option/2, option/3, select_option/3, select_option/4, merge_options/3]).

%! option(?Option, +Options) is semidet.
%  Option unifies with the first of Options that has its name.
option(Option, Options) :-
    select_option(Option, Options, _).

%! option(?Option, +Options, +Default) is semidet.
%  As option/2, but the value is Default when Options has no such option.
option(Option, Options, Default) :-
    select_option(Option, Options, _, Default).

%! select_option(?Option, +Options, -Rest) is semidet.
%  As option/2, and Rest has the other options.
select_option(Option, Options, Rest) :-
    first_like(Option, Options, Found, Rest),
    Option = Found.

%! select_option(?Option, +Options, -Rest, +Default) is semidet.
%  As option/3, and Rest has the other options.
select_option(Option, Options, Rest, Default) :-
    (   first_like(Option, Options, Found, Others)
    ->  Option = Found,
        Rest = Others
    ;   arg(1, Option, Default),
        Rest = Options
    ).

first_like(Option, Options, Found, Rest) :-
    must_be(list, Options),
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    select(Written, Options, Others),
    canonical(Written, Found),
    !,
    Rest = Others.

canonical(Written, Option) :-
    (   var(Written)
    ->  instantiation_error(Written)
    ;   Written = (Name = Value)
    ->  Option =.. [Name, Value]
    ;   Option = Written
    ).

%! merge_options(+New, +Old, -Merged) is det.
%  Merged has the options of both lists, sorted by name; where both have one, New wins.
merge_options(New, Old, Merged) :-
    must_be(list, New),
    must_be(list, Old),
    append(New, Old, Written),
    maplist(canonical, Written, Options),
    map_list_to_pairs(option_name, Options, Named),
    sort(1, @<, Named, Firsts),
    pairs_values(Firsts, Merged).

option_name(Option, Name) :-
    functor(Option, Name, _).
