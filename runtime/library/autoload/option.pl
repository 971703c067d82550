% Reads lists of options, each written Name(Value) or Name=Value.

:- module(option,
          [ option/2, option/3, select_option/3, select_option/4, merge_options/3, meta_options/3
          ]).

:- meta_predicate meta_options(1, :, -).

%! option(?Option, +Options) is semidet.
%  Option unifies with the first of Options that has its name.
option(Option, Options) :-
    first_like(Option, Options, Found, _),
    Option = Found.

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
    (   is_list(Options)
    ->  functor(Option, Name, Arity)
    ;   must_be(list, Options)
    ),
    first_named(Options, Name, Arity, Found, Others),
    Rest = Others.

first_named([Written|Options], Name, Arity, Found, Rest) :-
    canonical(Written, Option),
    (   functor(Option, Name, Arity)
    ->  Found = Option,
        Rest = Options
    ;   Rest = [Written|Rest1],
        first_named(Options, Name, Arity, Found, Rest1)
    ).

canonical(Written, Option) :-
    (   var(Written)
    ->  instantiation_error(Written)
    ;   Written = (Name = Value)
    ->  Option =.. [Name, Value]
    ;   Option = Written
    ).

%! merge_options(+New, +Old, -Merged) is det.
%  Merged has the options of both lists, sorted by name; where both have one, New wins. In the
%  dialect `swi` options of different arity are apart, and a list merged with [] keeps its order.
merge_options(New, Old, Merged) :-
    must_be(list, New),
    must_be(list, Old),
    append(New, Old, Written),
    maplist(canonical, Written, Options),
    (   \+ current_prolog_flag(dialect, swi)
    ->  first_of_each(option_name, Options, Merged)
    ;   ( New == [] ; Old == [] )
    ->  Merged = Options
    ;   first_of_each(option_functor, Options, Merged)
    ).

first_of_each(KeyOf, Options, Firsts) :-
    map_list_to_pairs(KeyOf, Options, Pairs),
    sort(1, @<, Pairs, Sorted),
    pairs_values(Sorted, Firsts).

option_name(Option, Name) :-
    functor(Option, Name, _).

option_functor(Option, Name/Arity) :-
    functor(Option, Name, Arity).

%! meta_options(:IsMeta, :Options0, -Options) is det.
%  Options is Options0 with the caller's module before the value of each option whose name passes
%  the test IsMeta.
meta_options(IsMeta, Qualified, Options) :-
    strip_module(Qualified, Module, Options0),
    must_be(list, Options0),
    maplist(qualified_option(IsMeta, Module), Options0, Options).

qualified_option(IsMeta, Module, Written, Option) :-
    (   canonical(Written, Canonical),
        Canonical =.. [Name, Value],
        call(IsMeta, Name)
    ->  strip_module(Module:Value, Home, Plain),
        (   Written = (_ = _)
        ->  Option = (Name = Home:Plain)
        ;   Option =.. [Name, Home:Plain]
        )
    ;   Option = Written
    ).
