% Labels the lines in a drawing of Size blocks, each a cube with its nearest corner cut out.
%
% The rules find the junctions, give each the labellings that its shape allows, and then do
% Waltz's filtering: a labelling goes when no neighbour agrees with it. Seen from a junction,
% a line is convex, concave, or an outline that runs `out` or `in` with the block on its right.

:- use_module(library(production)).

both_ways @
    frame(_, stage, [now=edges]),
    frame(Line, line, [from=P, to=Q, angle=Angle, outline=Outline])
==> {Back is (Angle + 180) mod 360},
    make(edge, [from=P, to=Q, angle=Angle, outline=Outline]),
    make(edge, [from=Q, to=P, angle=Back, outline=no]),
    remove(Line).

% A junction's neighbours a, b and c are in clockwise order.
arrow @ priority(1),
    frame(_, stage, [now=junctions]),
    frame(_, edge, [from=P, to=A, angle=First]),
    frame(_, edge, [from=P, to=B, angle=Second]),
    {A \== B},
    frame(_, edge, [from=P, to=C, angle=Third]),
    {B \== C, (First - Second + 360) mod 360 + (Second - Third + 360) mod 360 < 180}
==> make(junction, [at=P, shape=arrow, a=A, b=B, c=C]).

fork @ priority(1),
    frame(_, stage, [now=junctions]),
    frame(_, edge, [from=P, to=A, angle=First]),
    frame(_, edge, [from=P, to=B, angle=Second]),
    {First > Second, First - Second < 180},
    frame(_, edge, [from=P, to=C, angle=Third]),
    {Second > Third, Second - Third < 180, First - Third > 180}
==> make(junction, [at=P, shape=fork, a=A, b=B, c=C]).

corner @
    frame(_, stage, [now=junctions]),
    frame(_, edge, [from=P, to=A, angle=First]),
    frame(_, edge, [from=P, to=B, angle=Second]),
    {A \== B, (First - Second + 360) mod 360 < 180},
    \+ frame(_, junction, [at=P])
==> make(junction, [at=P, shape=corner, a=A, b=B, c=none]).

propose_for_two @
    frame(_, stage, [now=proposals]),
    frame(_, junction, [at=P, shape=corner, a=A, b=B]),
    frame(_, legal, [number=N, shape=corner, a=LabelA, b=LabelB])
==> make(claim, [at=P, option=N, to=A, label=LabelA]),
    make(claim, [at=P, option=N, to=B, label=LabelB]).

propose_for_three @
    frame(_, stage, [now=proposals]),
    frame(_, junction, [at=P, shape=Shape, a=A, b=B, c=C]),
    {Shape \== corner},
    frame(_, legal, [number=N, shape=Shape, a=LabelA, b=LabelB, c=LabelC])
==> make(claim, [at=P, option=N, to=A, label=LabelA]),
    make(claim, [at=P, option=N, to=B, label=LabelB]),
    make(claim, [at=P, option=N, to=C, label=LabelC]).

against_outline @
    frame(_, stage, [now=filtering]),
    frame(_, edge, [from=P, to=Q, outline=yes]),
    frame(_, claim, [at=P, option=N, to=Q, label=Label]),
    {Label \== out}
==> make(refuted, [at=P, option=N]).

unsupported @
    frame(_, stage, [now=filtering]),
    frame(_, claim, [at=P, option=N, to=Q, label=Label]),
    frame(_, converse, [of=Label, gives=Converse]),
    \+ frame(_, claim, [at=Q, to=P, label=Converse])
==> make(refuted, [at=P, option=N]).

withdraw @ priority(2),
    frame(_, refuted, [at=P, option=N]),
    frame(Claim, claim, [at=P, option=N])
==> remove(Claim).

withdrawn @ priority(1),
    frame(Refuted, refuted, [])
==> remove(Refuted).

next_stage @ priority(-1),
    frame(Stage, stage, [now=Now]),
    frame(_, order, [after=Now, comes=Next])
==> modify(Stage, [now=Next]).

usual_size(50).

initial_frame(_, _, legal, [number=N, shape=Shape, a=A, b=B, c=C]) :-
    findall(legal(Shape, A, B, C), legal(Shape, A, B, C), Catalogue),
    nth1(N, Catalogue, legal(Shape, A, B, C)).
initial_frame(_, _, converse, [of=Label, gives=Converse]) :-
    member(Label-Converse, [convex-convex, concave-concave, in-out, out-in]).
initial_frame(_, _, order, [after=Stage, comes=Next]) :-
    append(_, [Stage, Next|_], [edges, junctions, proposals, filtering]).
initial_frame(Size, _, line, [from=P, to=Q, angle=Angle, outline=Outline]) :-
    block_line(Size, P, Q, Angle, Label),
    (   Label == out
    ->  Outline = yes
    ;   Outline = no
    ).
initial_frame(_, _, stage, [now=edges]).

% Huffman's and Clowes's catalogue, without the T junctions that this drawing lacks.
legal(corner, A, B, none) :-
    member(A-B, [out-in, in-out, out-concave, concave-in, in-convex, convex-out]).
legal(arrow, A, B, C) :-
    member(A-B-C, [out-convex-in, concave-convex-concave, convex-concave-convex]).
legal(fork, A, B, C) :-
    member(A-B-C, [convex-convex-convex, concave-concave-concave,
                   out-concave-in, in-out-concave, concave-in-out]).

% A block is two hexagons, with the points 0-5 and 6-11, about the centre 12.
block_line(Size, P, Q, Angle, Label) :-
    between(1, Size, Block),
    between(0, 5, Corner),
    Next is (Corner + 5) mod 6,
    line(Corner, Next, From, To, Turn, Label),
    P is 13 * Block + From,
    Q is 13 * Block + To,
    Angle is (30 + 60 * Corner + Turn) mod 360.

line(Corner, Next, Corner, Next, 240, out).
line(Corner, Next, Corner + 6, Next + 6, 240, convex).
line(Corner, _, Corner, Corner + 6, 180, convex) :-
    Corner mod 2 =:= 0.
line(Corner, _, Corner + 6, 12, 180, concave) :-
    Corner mod 2 =:= 1.

correct(Size) :-
    findall(P-Q-Label, ps_frame(_, claim, [at=P, to=Q, label=Label]), Found),
    findall(Claim,
            (   block_line(Size, P, Q, _, Label),
                ps_frame(_, converse, [of=Label, gives=Converse]),
                member(Claim, [P-Q-Label, Q-P-Converse])
            ),
            Expected),
    msort(Found, Sorted),
    msort(Expected, Sorted).
