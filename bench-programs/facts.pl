% Look-ups in a table of facts, by each of its arguments in turn.

bench :-
    walk(1, 0, Total),
    Total =:= 1485,
    findall(Symbol, element(_, Symbol, _, 18), [he, ne, ar, kr, xe]).

% Finds each element by number, again by symbol, and again by its place in the periodic table.
walk(55, Total, Total) :- !.
walk(Number, Total0, Total) :-
    element(Number, Symbol, _, _),
    element(_, Symbol, Period, Group),
    element(Found, _, Period, Group),
    !,
    Total1 is Total0 + Found,
    Next is Number + 1,
    walk(Next, Total1, Total).

% element(Number, Symbol, Period, Group)
element(1, h, 1, 1).
element(2, he, 1, 18).
element(3, li, 2, 1).
element(4, be, 2, 2).
element(5, b, 2, 13).
element(6, c, 2, 14).
element(7, n, 2, 15).
element(8, o, 2, 16).
element(9, f, 2, 17).
element(10, ne, 2, 18).
element(11, na, 3, 1).
element(12, mg, 3, 2).
element(13, al, 3, 13).
element(14, si, 3, 14).
element(15, p, 3, 15).
element(16, s, 3, 16).
element(17, cl, 3, 17).
element(18, ar, 3, 18).
element(19, k, 4, 1).
element(20, ca, 4, 2).
element(21, sc, 4, 3).
element(22, ti, 4, 4).
element(23, v, 4, 5).
element(24, cr, 4, 6).
element(25, mn, 4, 7).
element(26, fe, 4, 8).
element(27, co, 4, 9).
element(28, ni, 4, 10).
element(29, cu, 4, 11).
element(30, zn, 4, 12).
element(31, ga, 4, 13).
element(32, ge, 4, 14).
element(33, as, 4, 15).
element(34, se, 4, 16).
element(35, br, 4, 17).
element(36, kr, 4, 18).
element(37, rb, 5, 1).
element(38, sr, 5, 2).
element(39, y, 5, 3).
element(40, zr, 5, 4).
element(41, nb, 5, 5).
element(42, mo, 5, 6).
element(43, tc, 5, 7).
element(44, ru, 5, 8).
element(45, rh, 5, 9).
element(46, pd, 5, 10).
element(47, ag, 5, 11).
element(48, cd, 5, 12).
element(49, in, 5, 13).
element(50, sn, 5, 14).
element(51, sb, 5, 15).
element(52, te, 5, 16).
element(53, i, 5, 17).
element(54, xe, 5, 18).
