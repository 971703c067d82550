% Assertions, and messages that are switched on by topic.

:- module(debug,
          [ assertion/1, debug/1, nodebug/1, debugging/1, debugging/2, debug/3,
            debug_message_context/1, list_debug_topics/0, list_debug_topics/1
          ]).

:- meta_predicate
    assertion(0),
    debug(+, +, :).

% enabled(Topic, Stream) holds for each stream that gets the messages of Topic. The others tell
% which topics have been switched off, and what each message starts with.
:- dynamic enabled/2, disabled/1, context/1.

% While library(plunit) runs a test, it takes the failed assertions, and the test goes on.
:- dynamic assertion_taker/1.

%! assertion(:Goal) is det.
%  Raises assertion_error(Reason, Goal) if Goal fails or raises an error, unless the hook
%  prolog:assertion_failed(Reason, Goal) succeeds. It binds nothing.
assertion(Goal) :-
    (   \+ catch(Goal, Ball, raised(Ball, Goal))
    ->  violated(fail, Goal)
    ;   true
    ).

% In the dialect swi, any ball breaks the assertion except one that is to end the computation.
raised(Ball, Goal) :-
    (   (   Ball = error(_, _)
        ;   current_prolog_flag(dialect, swi),
            \+ memberchk(Ball, [time_limit_exceeded, inference_limit_exceeded])
        )
    ->  violated(Ball, Goal)
    ;   throw(Ball)
    ).

violated(Reason, Goal) :-
    (   current_predicate(prolog:assertion_failed/2),
        prolog:assertion_failed(Reason, Goal)
    ->  true
    ;   assertion_taker(Taker)
    ->  call(Taker, Reason, Goal)
    ;   throw(error(assertion_error(Reason, Goal), _))
    ).

%! debug(+Topic) is det.
%  Switches on the messages of every topic that unifies with Topic. With Topic > Output they go to
%  Output, a stream or the name of a file to append to.
debug(Request) :-
    (   nonvar(Request),
        Request = (Topic > Output)
    ->  output_stream(Output, Stream)
    ;   Topic = Request,
        Stream = user_error
    ),
    forall(retract(disabled(Topic)), enable(Topic, Stream)),
    enable(Topic, Stream).

enable(Topic, Stream) :-
    (   enabled(Known, Stream),
        Known =@= Topic
    ->  true
    ;   assertz(enabled(Topic, Stream))
    ).

output_stream(Output, Stream) :-
    (   is_stream(Output)
    ->  Stream = Output
    ;   open(Output, append, Stream)
    ).

%! nodebug(+Topic) is det.
%  Switches off the messages of Topic or, with Topic > Stream, those that go to Stream.
nodebug(Request) :-
    (   nonvar(Request),
        Request = (Topic > Stream)
    ->  true
    ;   Topic = Request
    ),
    forall(retract(enabled(Topic, Stream)),
           (   enabled(Topic, _)
           ->  true
           ;   assertz(disabled(Topic))
           )).

%! debugging(?Topic) is semidet.
%  The messages of Topic are switched on.
debugging(Topic) :-
    enabled(Topic, _),
    !.

%! debugging(?Topic, ?On) is nondet.
%  The messages of Topic are switched on, or have been switched off, as On is true or false.
debugging(Topic, On) :-
    findall(Topic-On,
            distinct(Topic, ( enabled(Topic, _), On = true ; disabled(Topic), On = false )),
            Topics),
    member(Topic-On, Topics).

%! debug(+Topic, +Format, :Arguments) is det.
%  If Topic is switched on, prints a line as format/2 would, unless the hook
%  prolog:debug_print_hook(Topic, Format, Arguments) succeeds.
debug(Topic, Format, Arguments) :-
    (   \+ enabled(Topic, _)
    ->  true
    ;   current_predicate(prolog:debug_print_hook/3),
        strip_module(Arguments, _, Plain),
        prolog:debug_print_hook(Topic, Format, Plain)
    ->  true
    ;   findall(Stream, enabled(Topic, Stream), Streams),
        sort(Streams, Distinct),
        forall(member(Stream, Distinct), print_line(Stream, Format, Arguments))
    ).

print_line(Stream, Format, Qualified) :-
    strip_module(Qualified, Module, Arguments),
    write(Stream, '% '),
    forall(( context(What), time_format(What, TimeFormat) ),
           ( get_time(Now), format_time(Stream, TimeFormat, Now), write(Stream, ' ') )),
    Module:format(Stream, Format, Arguments),
    nl(Stream),
    flush_output(Stream).

time_format(time, '%T.%3f').
time_format(time(Format), Format).

%! debug_message_context(+Change) is semidet.
%  With +time or +time(Format), each message starts with the time of day. A minus undoes that.
debug_message_context(Change) :-
    must_be(nonvar, Change),
    (   Change = +What
    ->  retractall(context(What)),
        assertz(context(What))
    ;   Change = -What,
        retractall(context(What))
    ).

%! list_debug_topics is det.
%  Prints the topics of debugging/2 on standard error, with the streams that each goes to.
list_debug_topics :-
    list_debug_topics([]).

%! list_debug_topics(+Options) is det.
%  As list_debug_topics/0, for the topics that meet search(Text), active(On) and output(Stream). A
%  text alone stands for search(Text).
list_debug_topics(Options) :-
    (   atomic(Options),
        Options \== []
    ->  list_debug_topics([search(Options)])
    ;   must_be(list, Options),
        format(user_error, '% Topic~t~30| On~t~37| Output~n', []),
        forall(( debugging(Topic, On),
                 findall(Stream, enabled(Topic, Stream), Streams),
                 maplist(meets(Topic, On, Streams), Options)
               ),
               format(user_error, '% ~p~t~30| ~w~t~37| ~p~n', [Topic, On, Streams]))
    ).

meets(Topic, On, Streams, Option) :-
    (   Option = search(Text)
    ->  atom_string(Atom, Text),
        downcase_atom(Atom, Wanted),
        format(atom(Written), '~p', [Topic]),
        downcase_atom(Written, Name),
        once(sub_atom(Name, _, _, _, Wanted))
    ;   Option = active(Wanted)
    ->  On = Wanted
    ;   Option = output(Stream)
    ->  memberchk(Stream, Streams)
    ;   true
    ).
