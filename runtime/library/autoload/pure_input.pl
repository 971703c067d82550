% Parses a file as a list that is read only as far as the grammar looks.
%
% The unread part of the list is a variable with the attribute lazy(Reader, Node, Block). Binding it
% reads a block, which Node keeps through backtracking. Block is block(Codes, Line:Column, Start, End):
% the codes before the variable, the place of the first, and the counts of characters before and after
% them. Nothing refers to earlier blocks, so the collector frees them once the grammar has no way back.

:- module(pure_input,
          [ phrase_from_file/2, phrase_from_file/3, phrase_from_stream/2, stream_to_lazy_list/2,
            lazy_list_location//1, lazy_list_character_count//1, syntax_error//1
          ]).

:- meta_predicate
    phrase_from_file(//, +),
    phrase_from_file(//, +, +),
    phrase_from_stream(//, +).

%! phrase_from_file(:Grammar, +File) is nondet.
%! phrase_from_file(:Grammar, +File, +Options) is nondet.
%  Grammar describes the codes of File, which is opened with the Options of open/4 and read lazily.
phrase_from_file(Grammar, File) :-
    phrase_from_file(Grammar, File, []).

phrase_from_file(Grammar, File, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options),
                       phrase_from_stream(Grammar, Stream),
                       close(Stream)).

%! phrase_from_stream(:Grammar, +Stream) is nondet.
%  Grammar describes all that is left of Stream, which is read lazily.
phrase_from_stream(Grammar, Stream) :-
    stream_to_lazy_list(Stream, Codes),
    phrase(Grammar, Codes).

%! stream_to_lazy_list(+Stream, -Codes) is det.
%  Codes is a list of what is left of Stream, which is read as unification needs it.
stream_to_lazy_list(Stream, Codes) :-
    place(Stream, Place),
    reader(Stream, Reader),
    new_node(Node),
    put_attr(Lazy, pure_input, lazy(Reader, Node, block(Lazy, Place, 0, 0))),
    Codes = Lazy.

place(Stream, Line:Column) :-
    line_count(Stream, Line),
    line_position(Stream, Column).

% Only a file is read ahead, since a terminal or a pipe would make the grammar wait.
reader(Stream, reader(Stream, Unit, Count)) :-
    (   stream_property(Stream, reposition(true))
    ->  Text = characters(4096), Bytes = 4096
    ;   Text = line, Bytes = 1
    ),
    (   stream_property(Stream, type(binary))
    ->  Unit = byte, Count = Bytes
    ;   Unit = Text, Count = 1
    ).

new_node(Node) :-
    functor(Node, node, 1).

attr_unify_hook(lazy(Reader, Node, Before), Value) :-
    arg(1, Node, Known),
    (   var(Known)
    ->  next_block(Reader, Before, Read),
        nb_setarg(1, Node, Read),
        arg(1, Node, Content)
    ;   Content = Known
    ),
    continue(Content, Reader, Value).

continue(end, _, []).
continue(more(Block, Tail, Next), Reader, Value) :-
    (   var(Tail),
        \+ attvar(Tail)
    ->  put_attr(Tail, pure_input, lazy(Reader, Next, Block))
    ;   true
    ),
    arg(1, Block, Value).

attribute_goals(_, Goals, Goals).

% The last block has an open end too, so that a place in it can still be found.
next_block(reader(Stream, Unit, Most), block(_, _, _, Start), Content) :-
    place(Stream, Place),
    units(Unit, Most, Stream, Codes, Tail, Next),
    (   Codes == Tail
    ->  Content = end
    ;   known_part(Codes, Start, End, _),
        Content = more(block(Codes, Place, Start, End), Tail, Next)
    ).

units(Unit, Left, Stream, Codes, Tail, Next) :-
    (   Left =:= 0
    ->  Codes = Tail,
        new_node(Next)
    ;   unit(Unit, Stream, Read, Rest),
        (   var(Rest)
        ->  Codes = Read,
            Fewer is Left - 1,
            units(Unit, Fewer, Stream, Rest, Tail, Next)
        ;   append(Read, Tail, Codes),
            Next = node(end)
        )
    ).

unit(line, Stream, Codes, Rest) :-
    read_line_to_codes(Stream, Codes, Rest).
unit(characters(Count), Stream, Codes, Rest) :-
    read_string(Stream, Count, Text),
    ( string_length(Text, Count) -> true ; Rest = [] ),
    format(codes(Codes, Rest), '~a', [Text]).
unit(byte, Stream, Bytes, Rest) :-
    get_byte(Stream, Byte),
    (   Byte < 0
    ->  Bytes = [], Rest = []
    ;   Bytes = [Byte|Rest]
    ).

% Adds the number of the codes that have been read to Before, without reading any more.
known_part(Codes, Before, Count, Tail) :-
    (   nonvar(Codes),
        Codes = [_|Rest]
    ->  Next is Before + 1,
        known_part(Rest, Next, Count, Tail)
    ;   Count = Before,
        Tail = Codes
    ).

%! lazy_list_character_count(-Count)// is det.
%  Count characters come before this place. In a list that is not lazy, it is end_of_file-Left.
lazy_list_character_count(Count, Here, Here) :-
    known_part(Here, 0, Ahead, Tail),
    (   get_attr(Tail, pure_input, lazy(_, _, block(_, _, _, End)))
    ->  Count is End - Ahead
    ;   Count = end_of_file-Ahead
    ).

%! lazy_list_location(-Location)// is det.
%  Location is this place, as file(Name, Line, Column, Count) or stream(Stream, Line, Column, Count).
lazy_list_location(Location, Here, Here) :-
    known_part(Here, 0, Ahead, Tail),
    (   get_attr(Tail, pure_input, lazy(reader(Stream, _, _), _, Block))
    ->  Block = block(_, _, _, End),
        Count is End - Ahead,
        line_and_column(Block, Here, Count, Line, Column),
        (   stream_property(Stream, file_name(File))
        ->  Location = file(File, Line, Column, Count)
        ;   Location = stream(Stream, Line, Column, Count)
        )
    ;   Location = end_of_file-Ahead
    ).

% The start of a line that has ended in an earlier block is gone, so a column there is given as 0.
line_and_column(block(Codes, First:Left, Start, _), Here, Count, Line, Column) :-
    (   Count >= Start
    ->  Distance is Count - Start,
        advance(Distance, Codes, First, Left, Line, Column)
    ;   Distance is Start - Count,
        advance(Distance, Here, 0, 0, Breaks, _),
        Line is First - Breaks,
        ( Breaks =:= 0 -> Column is max(0, Left - Distance) ; Column = 0 )
    ).

advance(Distance, Codes, Line0, Column0, Line, Column) :-
    (   Distance =:= 0
    ->  Line = Line0,
        Column = Column0
    ;   Codes = [Code|Rest],
        (   Code =:= 0'\n
        ->  Line1 is Line0 + 1,
            Column1 = 0
        ;   Line1 = Line0,
            Column1 is Column0 + 1
        ),
        Left is Distance - 1,
        advance(Left, Rest, Line1, Column1, Line, Column)
    ).

%! syntax_error(+Cause)// is det.
%  Raises a syntax error that has this place for its context.
syntax_error(Cause) -->
    lazy_list_location(Location),
    { throw(error(syntax_error(Cause), Location)) }.
