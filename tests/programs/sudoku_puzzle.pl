% Puzzles by constraints: a small sudoku with dif/2, and a sum of letters with when/2.

main :-
    Rows = [[_,_,3,_,1,_], [5,6,_,3,2,_], [_,5,4,2,_,3],
            [2,_,6,4,5,_], [_,1,2,_,4,5], [_,4,_,1,_,_]],
    forall(sudoku(Rows), maplist(print_row, Rows)),
    forall(two_and_two(Sum), format("~d + ~d = ~d~n", Sum)).

sudoku(Rows) :-
    columns(Rows, Columns),
    boxes(Rows, Boxes),
    append([Rows, Columns, Boxes], Groups),
    maplist(all_different, Groups),
    term_variables(Rows, Cells),
    maplist(between(1, 6), Cells).

all_different([]).
all_different([X|Xs]) :-
    maplist(dif(X), Xs),
    all_different(Xs).

columns([[]|_], []) :- !.
columns(Rows, [Column|Columns]) :-
    maplist([[X|Xs], X, Xs]>>true, Rows, Column, Rests),
    columns(Rests, Columns).

boxes([], []).
boxes([[A,B,C|Upper], [D,E,F|Lower]|Rows], [[A,B,C,D,E,F], Right|Boxes]) :-
    append(Upper, Lower, Right),
    boxes(Rows, Boxes).

print_row(Row) :-
    format("~w ~w ~w | ~w ~w ~w~n", Row).

% TWO + TWO = FOUR
two_and_two([Two, Two, Four]) :-
    Letters = [O, R, W, U, T, F],
    all_different(Letters),
    freeze(F, F > 0),
    column(O, 0, R, Carry1),
    column(W, Carry1, U, Carry2),
    column(T, Carry2, O, F),
    maplist(between(0, 9), Letters),
    Two is 100 * T + 10 * W + O,
    Four is 1000 * F + 100 * O + 10 * U + R.

column(Digit, CarryIn, Result, CarryOut) :-
    when(ground(Digit-CarryIn),
         ( Result is (2 * Digit + CarryIn) mod 10,
           CarryOut is (2 * Digit + CarryIn) // 10
         )).
