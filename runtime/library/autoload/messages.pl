% The hooks by which a program words its own messages, or takes them over.

:- module(messages, [print_message_lines/3, '$print_with_hooks'/2]).

'$print_with_hooks'(Kind, Message) :-
    (   current_predicate(prolog:message/3),
        prolog:message(Message, Lines, [])
    ->  with_output_to(atom(Text), write_lines(Lines, '')),
        Plain = format('~a', [Text])
    ;   Plain = Message,
        (   nonvar(Message),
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

%! print_message_lines(+Stream, +Prefix, +Lines) is det.
%  Writes a message's Lines, each after Prefix. An item is nl, a format, or Format-Arguments.
print_message_lines(Stream, Prefix, Lines) :-
    must_be(list, Lines),
    format(Stream, '~w~@~n', [Prefix, messages:write_lines(Lines, Prefix)]).

write_lines([], _).
write_lines([Item|Items], Prefix) :-
    (   Item == nl
    ->  format('~n~w', [Prefix])
    ;   Item == flush
    ->  true
    ;   ( Item = Format-Arguments ; Item = ansi(_, Format, Arguments) )
    ->  format(Format, Arguments)
    ;   format(Item, [])
    ),
    write_lines(Items, Prefix).
