% The paper's experiment: which move does a command mean on a shogi board?
%
%     aipl bench-programs/member_constraints/shogi.pl -g main
%
% The four commands and the milliseconds are the paper's. It gives neither its board nor its
% encoding, so both are ours. Each noun is a member of the pieces on the board and each verb a
% member of a table of moves, in the order of the Japanese sentence, where the verb comes last.

:- use_module(library(member_constraints)).

main :-
    format("~t~w~17|~t~w~29|~t~w~41|~t~w~66|~n",
           [unfold, terms, intervals, 'paper, ms']),
    forall(paper(Command, Times), report(Command, Times)).

report(Command, Times) :-
    problem(Command, Move, Constraints),
    meaning(Command, Expected),
    maplist(cycles(Move, Constraints, Expected), [unfold, terms, intervals], Cycles),
    append([Command|Cycles], Times, Row),
    format("~w~t~D~17|~t~D~29|~t~D~41|~t~D~52|~t~D~60|~t~D~66|~n", Row).

% Fails unless Expected is the only reading.
cycles(Move, Constraints, Expected, System, Cycles) :-
    statistics(cycles, Before),
    findall(Move, member_solve(Constraints, System), [Expected]),
    statistics(cycles, After),
    Cycles is After - Before.

bench :-
    forall(meaning(Command, Expected),
           ( problem(Command, Move, Constraints),
             findall(Move, member_solve(Constraints, intervals), [Expected])
           )).

paper(p1, [1480, 755, 112]).
paper(p2, [2571, 1607, 92]).
paper(p3, [10365, 6071, 109]).
paper(p4, [39609, 25303, 84]).

meaning(p1, pawn:(2-5)/(2-4)).
meaning(p2, gold:(7-6)/(7-5)).
meaning(p3, gold:(4-5)/(3-4)).
meaning(p4, pawn:(7-5)/(7-6)).

% Move the pawn that can take a gold.
command(p1, pawn:From/To,
        [ piece(white, gold, Gold), move(black, pawn, From, Gold),
          piece(black, pawn, From), move(black, pawn, From, To) ]).
% Take with the gold on 7-6.
command(p2, gold:(7-6)/To,
        [ piece(black, gold, 7-6), piece(white, _, To), move(black, gold, 7-6, To) ]).
% Take a pawn with the gold that can take a rook.
command(p3, gold:From/To,
        [ piece(white, rook, Rook), move(black, gold, From, Rook), piece(black, gold, From),
          piece(white, pawn, To), move(black, gold, From, To) ]).
% Move the piece that can take Black's rook on 7-6.
command(p4, Kind:From/To,
        [ piece(black, rook, 7-6), move(white, Kind, From, 7-6),
          piece(white, Kind, From), move(white, Kind, From, To) ]).

problem(Command, Move, Constraints) :-
    command(Command, Move, Words),
    findall(piece(Side, Kind, Square), on_board(Command, Side, Kind, Square), Pieces),
    findall(move(Side, Kind, From, To), move(Pieces, Side, Kind, From, To), Moves),
    maplist(constraint(Pieces, Moves), Words, Constraints).

constraint(Pieces, Moves, Word, member_of(Word, Candidates)) :-
    (   Word = piece(_, _, _)
    ->  Candidates = Pieces
    ;   Candidates = Moves
    ).

% A square is File-Rank. The last command needs Black's rook where the others have a gold.
on_board(Command, Side, Kind, Square) :-
    squares(Side, Kind, Squares),
    member(Usual, Squares),
    (   Command == p4,
        memberchk(Usual/Swapped, [(7-6)/(2-8), (2-8)/(7-6)])
    ->  Square = Swapped
    ;   Square = Usual
    ).

squares(black, pawn, [1-7, 2-5, 3-7, 4-7, 5-7, 6-7, 7-7, 8-7, 9-7]).
squares(black, lance, [1-9, 9-9]).
squares(black, knight, [2-9, 8-9]).
squares(black, silver, [3-9, 7-9]).
squares(black, gold, [4-5, 7-6]).
squares(black, bishop, [8-8]).
squares(black, rook, [2-8]).
squares(black, king, [5-9]).
squares(white, pawn, [1-3, 2-3, 3-4, 4-3, 5-3, 6-3, 7-5, 8-3, 9-3]).
squares(white, lance, [1-1, 9-1]).
squares(white, knight, [2-1, 8-1]).
squares(white, silver, [3-1, 7-1]).
squares(white, gold, [2-4, 6-1]).
squares(white, bishop, [2-2]).
squares(white, rook, [4-4]).
squares(white, king, [5-1]).

% Where a piece of any kind could go from any square, without passing through another.
move(Pieces, Side, Kind, File-Rank, To) :-
    forward(Side, Forward),
    directions(Kind, Range, Directions),
    between(1, 9, File),
    between(1, 9, Rank),
    member(Across/Ahead, Directions),
    Along is Ahead * Forward,
    travel(Range, Pieces, File-Rank, Across/Along, To),
    \+ memberchk(piece(Side, _, To), Pieces).

forward(black, -1).
forward(white, 1).

directions(pawn, step, [0/1]).
directions(lance, slide, [0/1]).
directions(knight, step, [-1/2, 1/2]).
directions(silver, step, [-1/1, 0/1, 1/1, -1/ -1, 1/ -1]).
directions(gold, step, [-1/1, 0/1, 1/1, -1/0, 1/0, 0/ -1]).
directions(bishop, slide, [-1/1, 1/1, -1/ -1, 1/ -1]).
directions(rook, slide, [0/1, -1/0, 1/0, 0/ -1]).
directions(king, step, [-1/1, 0/1, 1/1, -1/0, 1/0, -1/ -1, 0/ -1, 1/ -1]).

travel(Range, Pieces, File0-Rank0, Across/Along, To) :-
    File is File0 + Across,
    Rank is Rank0 + Along,
    between(1, 9, File),
    between(1, 9, Rank),
    (   To = File-Rank
    ;   Range == slide,
        \+ memberchk(piece(_, _, File-Rank), Pieces),
        travel(Range, Pieces, File-Rank, Across/Along, To)
    ).
