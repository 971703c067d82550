% Monthly payroll report, read from CSV
:- use_module(library(csv)).
:- use_module(library(aggregate)).
:- dynamic emp/5.

raw("id,name,dept,cents,rate
7,\"Smith, Jo\",sales,412550,0.21
12,Müller,r&d,1250000,0.42
013,\"O\"\"Hara\",sales,99999,0.1
21, Li ,r&d,730025,0.335
30,Ng,admin,250000,0
").

import :-
    raw(Text),
    tmp_file(pay, F),
    setup_call_cleanup(open(F, write, S, [encoding(utf8)]), write(S, Text), close(S)),
    csv_read_file(F, [Head|Rows], [functor(emp), arity(5), strip(true), encoding(utf8)]),
    delete_file(F),
    print(Head), nl,
    maplist(assertz, Rows).

rule(C) :- format("~*c~n", [60, C]).

header :-
    rule(0'=),
    format("~t~s~t~60|~n", ["PAYROLL"]),
    format("~w~t~6|~w~t~22|~t~w~14+~t~w~10+~t~w~14+~n", ['Id','Name','Gross','Tax','Net']),
    rule(0'-).

line(Id, Name, Cents, Rate) :-
    Net is truncate(Cents * (1-Rate)),
    format("~`0t~d~4|~t~6|~w~`.t~22|~t~2D~14+~t~1f%~10+~t~2d~14+~n",
           [Id, Name, Cents, Rate*100, Net]).

department(D) :-
    string_upper(D, U), format("~a~n", [U]),
    forall(order_by([desc(C)], emp(I, N, D, C, R)), line(I, N, C, R)),
    aggregate_all(t(count, sum(C), min(C), max(C)), emp(_,_,D,C,_), t(K,Sum,Lo,Hi)),
    format("~t~d staff~22|~t~2D~14+  (~0f..~0f)~n", [K, Sum, Lo/100, Hi/100]).

export :-
    findall(row(D, Names, Avg),
            ( aggregate(r(bag(N),sum(C),count), I^R^emp(I,N,D,C,R), r(Ns,S,K)),
              atomic_list_concat(Ns, '; ', Names),
              Avg is S/K/100 ),
            Rows),
    csv_write_stream(current_output, Rows, []),
    phrase(csv(Rows, [separator(0'\t)]), Cs),
    format("~s", [Cs]).

main :-
    import,
    header,
    forall(distinct(D, emp(_,_,D,_,_)), department(D)),
    rule(0'=),
    aggregate_all(max(C, N), emp(_,N,_,C,_), Top),
    print(Top), nl,
    export,
    listing(emp/5).
