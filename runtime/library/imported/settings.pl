% Settings of a program, each with a type and a default, which can be kept in a file.

:- module(settings,
          [ setting/4, setting/2, set_setting/2, set_setting_default/2, restore_setting/1,
            current_setting/1, setting_property/2, load_settings/1, load_settings/2,
            save_settings/0, save_settings/1, list_settings/0, list_settings/1
          ]).

:- meta_predicate
    setting(:, +, +, +),
    setting(:, ?),
    set_setting(:, +),
    set_setting_default(:, +),
    restore_setting(:),
    current_setting(:),
    setting_property(:, ?).

% declared(Name, Module, Type, Default, Comment), changed(Name, Module, Value) and settings_file(File).
:- dynamic declared/5, changed/3, settings_file/1.

%! setting(:Name, +Type, +Default, +Comment) is det.
%  Declares a setting of a type that must_be/2 knows. Default may be env(Variable),
%  env(Variable, Otherwise) or setting(Name), and for a number an expression of these.
setting(Module:Name, Type, Default, Comment) :-
    must_be(atom, Name),
    retractall(declared(Name, Module, _, _, _)),
    assertz(declared(Name, Module, Type, Default, Comment)).

%! setting(:Name, ?Value) is nondet.
%  The setting has this value.
setting(Qualified, Value) :-
    parts(Qualified, Module, Name),
    (   ground(Module:Name)
    ->  known(Module:Name, Type, Default)
    ;   declared(Name, Module, Type, Default, _)
    ),
    (   changed(Name, Module, Found)
    ->  true
    ;   evaluated(Default, Module, Type, Found)
    ),
    Value = Found.

% The module may be unbound, to ask about all of them.
parts(Qualified, Module, Name) :-
    strip_module(Qualified, Context, Plain),
    (   subsumes_term(_:_, Plain)
    ->  Plain = Module:Name
    ;   Module:Name = Context:Plain
    ).

known(Module:Name, Type, Default) :-
    must_be(atom, Name),
    (   declared(Name, Module, Type, Default, _)
    ->  true
    ;   existence_error(setting, Module:Name)
    ).

evaluated(Default, Module, Type, Value) :-
    (   memberchk(Type, [integer, nonneg, positive_integer, float, number, between(_, _)])
    ->  mapsubterms(looked_up(Module, Type), Default, Expression),
        Number is Expression,
        ( Type == float -> Value is float(Number) ; Value = Number )
    ;   nonvar(Default),
        looked_up(Module, Type, Default, Found)
    ->  Value = Found
    ;   Value = Default
    ).

looked_up(Module, _, setting(Name), Value) :-
    setting(Module:Name, Value).
looked_up(_, Type, env(Variable), Value) :-
    (   getenv(Variable, Text)
    ->  from_text(Type, Text, Value)
    ;   existence_error(environment_variable, Variable)
    ).
looked_up(Module, Type, env(Variable, Otherwise), Value) :-
    (   getenv(Variable, Text)
    ->  from_text(Type, Text, Value)
    ;   evaluated(Otherwise, Module, Type, Value)
    ).

from_text(Type, Text, Value) :-
    (   Type == atom
    ->  Value = Text
    ;   Type == string
    ->  atom_string(Text, Value)
    ;   term_to_atom(Value, Text),
        must_be(Type, Value)
    ).

%! set_setting(:Name, +Value) is det.
%  Changes a setting, and broadcasts settings(changed(Module:Name, Old, New)).
set_setting(Module:Name, Value) :-
    known(Module:Name, Type, _),
    must_be(Type, Value),
    changing(Module:Name, assertz(changed(Name, Module, Value))).

%! restore_setting(:Name) is det.
%  Gives a setting its default again.
restore_setting(Setting) :-
    changing(Setting, true).

changing(Module:Name, Change) :-
    setting(Module:Name, Old),
    retractall(changed(Name, Module, _)),
    call(Change),
    setting(Module:Name, New),
    (   Old == New
    ->  true
    ;   broadcast(settings(changed(Module:Name, Old, New)))
    ).

%! set_setting_default(:Name, +Default) is det.
%  Changes the default of a setting.
set_setting_default(Module:Name, Default) :-
    known(Module:Name, Type, _),
    once(declared(Name, Module, _, _, Comment)),
    setting(Module:Name, Type, Default, Comment).

%! current_setting(:Name) is nondet.
%  Name is a setting.
current_setting(Qualified) :-
    parts(Qualified, Module, Name),
    declared(Name, Module, _, _, _).

%! setting_property(:Name, ?Property) is nondet.
%  The setting has comment(Text), type(Type) and default(Default).
setting_property(Qualified, Property) :-
    parts(Qualified, Module, Name),
    declared(Name, Module, Type, Default, Comment),
    member(Property, [comment(Comment), type(Type), default(Default)]).

%! load_settings(+File) is det.
%! load_settings(+File, +Options) is det.
%  Reads the settings in File, if it exists, and makes it the file for save_settings/0. One that is not
%  declared is kept for later, or is an error with undefined(error).
load_settings(File) :-
    load_settings(File, []).

load_settings(File, Options) :-
    absolute_file_name(File, Path),
    retractall(settings_file(_)),
    assertz(settings_file(Path)),
    (   exists_file(Path)
    ->  read_file_to_terms(Path, Terms, []),
        forall(member(setting(Setting, Value), Terms), load_setting(Setting, Value, Options))
    ;   true
    ).

load_setting(Setting, Value, Options) :-
    strip_module(user:Setting, Module, Name),
    (   ( current_setting(Module:Name) ; option(undefined(error), Options) )
    ->  Error = error(_, _),
        catch(set_setting(Module:Name, Value), Error, print_message(error, Error))
    ;   retractall(changed(Name, Module, _)),
        assertz(changed(Name, Module, Value))
    ).

%! save_settings is det.
%! save_settings(+File) is det.
%  Writes the settings that have been changed.
save_settings :-
    (   settings_file(File)
    ->  save_settings(File)
    ;   throw(error(context_error(settings, no_default_file), _))
    ).

save_settings(File) :-
    setup_call_cleanup(open(File, write, Out),
                       forall(changed(Name, Module, Value),
                              portray_clause(Out, setting(Module:Name, Value))),
                       close(Out)).

%! list_settings is det.
%! list_settings(?Module) is det.
%  Writes each setting with its value and comment. A star marks a value that has been changed.
list_settings :-
    list_settings(_).

list_settings(Module) :-
    format('~`=t~72|~nName~t~25|Value (*=modified) Comment~n~`=t~72|~n', []),
    forall(declared(Name, Module, _, _, Comment),
           ( setting(Module:Name, Value),
             ( changed(Name, Module, _) -> Mark = (*) ; Mark = '' ),
             format('~w~t~24| ~q~w~t~43| ~w~n', [Module:Name, Value, Mark, Comment])
           )).
