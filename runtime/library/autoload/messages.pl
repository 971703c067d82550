% The hooks by which a program words its own messages, or takes them over.

:- module(messages,
          [ print_message_lines/3, translate_message//1, message_to_string/2, '$print_with_hooks'/2
          ]).

:- use_module(library(messages/errors)).

'$print_with_hooks'(Kind, Message) :-
    (   own_words(Message, Lines, [])
    ->  with_output_to(atom(Text), write_lines(Lines, ''-[])),
        Plain = format('~a', [Text])
    ;   Plain = Message,
        (   current_prolog_flag(dialect, swi)
        ->  translate_message(Message, Lines, [])
        ;   nonvar(Message),
            Message = format(Format, Arguments)
        ->  Lines = [Format-Arguments]
        ;   Lines = ['~p'-[Message]]
        )
    ),
    (   current_predicate(user:message_hook/3),
        user:message_hook(Message, Kind, Lines)
    ->  true
    ;   '$print_message'(Kind, Plain)
    ).

own_words(Message) -->
    { current_predicate(prolog:message/3) },
    prolog:message(Message).

%! translate_message(+Message)// is det.
%  Gives the lines of a message: those of `prolog:message//1`, or else SWI-Prolog's usual words.
translate_message(Message) -->
    (   { var(Message) }
    ->  ['Unknown message: ~p'-[Message]]
    ;   own_words(Message)
    ->  []
    ;   { Message = format(Format, Arguments) }
    ->  [Format-Arguments]
    ;   { Message = error(Formal, Context), nonvar(Formal) }
    ->  error_lines(Formal, Context)
    ;   ['Unknown message: ~p'-[Message]]
    ).

%! message_to_string(+Message, -String) is det.
%  String is the text of a message, with no prefix.
message_to_string(Message, String) :-
    translate_message(Message, Lines, []),
    with_output_to(string(String), write_lines(Lines, ''-[])).

%! print_message_lines(+Stream, +Prefix, +Lines) is det.
%  Writes a message's Lines, each after Prefix, which may be kind(Kind). An item is nl, a format, or
%  Format-Arguments. A last item `flush` leaves the line open, and a first `at_same_line` goes on in it.
print_message_lines(Stream, Prefix, Lines) :-
    must_be(list, Lines),
    prefix_format(Prefix, Format-Arguments),
    (   Lines = [First|_],
        First == at_same_line
    ->  true
    ;   format(Stream, Format, Arguments)
    ),
    (   current_prolog_flag(dialect, swi),
        append(Before, [End], Lines),
        End == nl
    ->  Shown = Before
    ;   Shown = Lines
    ),
    format(Stream, '~@', [messages:write_lines(Shown, Format-Arguments)]),
    (   last(Lines, Last),
        Last == flush,
        current_prolog_flag(dialect, swi)
    ->  flush_output(Stream)
    ;   nl(Stream)
    ).

prefix_format(Prefix, Format) :-
    (   subsumes_term(kind(_), Prefix)
    ->  Prefix = kind(Kind),
        (   memberchk(Kind-Text, [error-'ERROR: ', warning-'Warning: ', informational-'% '])
        ->  Format = '~N~a'-[Text]
        ;   Format = '~N'-[]
        )
    ;   subsumes_term(_-_, Prefix)
    ->  Format = Prefix
    ;   current_prolog_flag(dialect, swi)
    ->  Format = Prefix-[]
    ;   Format = '~w'-[Prefix]
    ).

write_lines([], _).
write_lines([Item|Items], Prefix) :-
    (   Item == nl
    ->  nl,
        write_item(Prefix)
    ;   write_item(Item)
    ),
    write_lines(Items, Prefix).

write_item(Item) :-
    (   ( Item == flush ; Item == at_same_line )
    ->  true
    ;   ( Item = Format-Arguments ; Item = ansi(_, Format, Arguments) )
    ->  format(Format, Arguments)
    ;   ( Item = url(Place) ; Item = url(_, Place) )
    ->  write(Place)
    ;   format(Item, [])
    ).
