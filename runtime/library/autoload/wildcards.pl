% Matches the names of files against patterns with `*`, `?`, `[a-z]` and `{this,that}`.

:- module(wildcards, [expand_file_name/2, wildcard_match/2, wildcard_match/3]).

%! wildcard_match(+Pattern, +Text) is semidet.
%! wildcard_match(+Pattern, +Text, +Options) is semidet.
%  Text matches Pattern. The option case_sensitive(false) takes capitals as small letters.
wildcard_match(Pattern, Text) :-
    string_codes(Pattern, Written),
    compiled(Written, Parts),
    string_codes(Text, Codes),
    matches(Parts, Codes),
    !.

wildcard_match(Pattern, Text, Options) :-
    (   option(case_sensitive(false), Options)
    ->  string_lower(Pattern, LowerPattern),
        string_lower(Text, LowerText),
        wildcard_match(LowerPattern, LowerText)
    ;   wildcard_match(Pattern, Text)
    ).

compiled(Codes, Parts) :-
    parts(outside, Parts, Codes, []).

% A part is code(Code), `one`, `any`, set(Ranges) or either(Alternatives).
parts(Where, Parts) -->
    (   [Code],
        { \+ ends_parts(Where, Code) }
    ->  part(Code, Part),
        { Parts = [Part|Others] },
        parts(Where, Others)
    ;   { Parts = [] }
    ).

ends_parts(braces, 0',).
ends_parts(braces, 0'}).

part(0'?, one) --> !.
part(0'*, any) --> !.
part(0'[, set(Ranges)) --> !, ranges(Ranges).
part(0'{, either(Alternatives)) --> !, alternatives(Alternatives).
part(0'\\, code(Code)) --> [Code], !.
part(Code, code(Code)) --> [].

ranges(Ranges) -->
    (   "]"
    ->  { Ranges = [] }
    ;   set_member(Low)
    ->  ( "-", \+ "]", set_member(High) -> [] ; { High = Low } ),
        { Ranges = [Low-High|Others] },
        ranges(Others)
    ;   { syntax_error('Unmatched \'[\'') }
    ).

set_member(Code) -->
    ( "\\" -> [Code] ; [Code] ).

alternatives([Parts|Others]) -->
    parts(braces, Parts),
    (   ","
    ->  alternatives(Others)
    ;   "}"
    ->  { Others = [] }
    ;   { syntax_error('Unmatched \'{\'') }
    ).

matches([], []).
matches([Part|Parts], Codes) :-
    matches(Part, Parts, Codes).

matches(code(Code), Parts, [Code|Codes]) :-
    matches(Parts, Codes).
matches(one, Parts, [_|Codes]) :-
    matches(Parts, Codes).
matches(set(Ranges), Parts, [Code|Codes]) :-
    once(( member(Low-High, Ranges), Code >= Low, Code =< High )),
    matches(Parts, Codes).
matches(either(Alternatives), Parts, Codes) :-
    member(First, Alternatives),
    append(First, Parts, All),
    matches(All, Codes).
% Between two stars the earliest match will do, which keeps many stars from costing exponential time.
matches(any, Parts, Codes) :-
    (   up_to_star(Parts, Fixed, Later)
    ->  once(( append(_, Start, Codes),
               same_length(Fixed, Matched),
               append(Matched, Rest, Start),
               matches(Fixed, Matched)
             )),
        matches(any, Later, Rest)
    ;   append(_, Rest, Codes),
        matches(Parts, Rest)
    ).

up_to_star([Part|Parts], Fixed, Later) :-
    (   Part == any
    ->  Fixed = [],
        Later = Parts
    ;   Part \= either(_),
        Fixed = [Part|Others],
        up_to_star(Parts, Others, Later)
    ).

%! expand_file_name(+Pattern, -Paths) is det.
%  Paths are the sorted files that match Pattern, in which `~` and `$NAME` are replaced first. A
%  pattern without wildcards gives itself. Only a dot matches the dot that starts a name.
expand_file_name(Pattern, Paths) :-
    string_codes(Pattern, Written),
    with_home(Written, Homed),
    with_variables(Homed, Codes),
    atom_codes(Whole, Codes),
    atomic_list_concat(Names, /, Whole),
    maplist(step, Names, Steps),
    (   memberchk(pattern(_), Steps)
    ->  findall(Path, existing_path(Steps, '', Path), Found),
        sort(Found, Paths)
    ;   maplist(arg(1), Steps, Plain),
        atomic_list_concat(Plain, /, Path),
        Paths = [Path]
    ).

with_home(Codes, Homed) :-
    (   Codes = [0'~|Rest],
        ( Rest = [] ; Rest = [0'/|_] )
    ->  variable_codes('HOME', Rest, Homed)
    ;   Homed = Codes
    ).

with_variables([], []).
with_variables([Code|Codes], Expanded) :-
    (   Code =:= 0'$,
        variable_name(Codes, [First|Others], Rest)
    ->  atom_codes(Name, [First|Others]),
        variable_codes(Name, Tail, Expanded),
        with_variables(Rest, Tail)
    ;   Expanded = [Code|Tail],
        with_variables(Codes, Tail)
    ).

variable_name(Codes, Name, Rest) :-
    (   Codes = [Code|More],
        code_type(Code, csym)
    ->  Name = [Code|Others],
        variable_name(More, Others, Rest)
    ;   Name = [],
        Rest = Codes
    ).

variable_codes(Name, Tail, Codes) :-
    (   getenv(Name, Value)
    ->  format(codes(Codes, Tail), '~a', [Value])
    ;   throw(error(existence_error(variable, Name), context(expand_file_name/2, _)))
    ).

step(Name, Step) :-
    atom_codes(Name, Written),
    compiled(Written, Parts),
    (   maplist(literal, Parts, Codes)
    ->  atom_codes(Plain, Codes),
        Step = name(Plain)
    ;   Step = pattern(Parts)
    ).

literal(code(Code), Code).

% Prefix is empty or ends in a slash.
existing_path([Step|Steps], Prefix, Path) :-
    entry(Step, Prefix, Name),
    atom_concat(Prefix, Name, Reached),
    (   Steps == []
    ->  once(( Step = pattern(_) ; file_exists(Reached) )),
        Path = Reached
    ;   Steps == [name('')]
    ->  exists_directory(Reached),
        Path = Reached
    ;   atom_concat(Reached, /, Longer),
        existing_path(Steps, Longer, Path)
    ).

entry(name(Name), _, Name).
entry(pattern(Parts), Prefix, Name) :-
    atom_concat(Prefix, '.', Directory),
    catch(directory_files(Directory, Names), error(_, _), fail),
    member(Name, Names),
    atom_codes(Name, Codes),
    (   Codes = [0'.|_]
    ->  Parts = [code(0'.)|_]
    ;   true
    ),
    once(matches(Parts, Codes)).
