% A small application: runs transfers between accounts kept in the database, with exceptions
% for refusals, then audits the books with rules run by a meta-interpreter.

:- dynamic(balance/2).
:- dynamic(entry/4).
:- dynamic(refused/2).
:- dynamic(pays/2).
:- dynamic(trades_with/2).

bench :-
    open_accounts(20),
    run_transfers(400, 1),
    findall(Amount, balance(_, Amount), Amounts),
    sum_list(Amounts, 2000),
    forall(balance(Account, Amount), audited(Account, Amount)),
    findall(Reason-Count, refusals(Reason, Count), Refusals),
    findall(A-B, prove(trades_with(A, B)), Partners),
    sort(Partners, Distinct),
    length(Distinct, Pairs),
    Refusals-Pairs == [no_funds-95, same_account-23, unknown_account-20]-43.

open_accounts(Count) :-
    retractall(balance(_, _)),
    retractall(entry(_, _, _, _)),
    retractall(refused(_, _)),
    forall(between(1, Count, Account), assertz(balance(Account, 100))).

run_transfers(0, _) :- !.
run_transfers(Id, Seed0) :-
    draw(21, From, Seed0, Seed1),
    draw(20, To, Seed1, Seed2),
    draw(90, Amount, Seed2, Seed),
    catch(transfer(Id, From, To, Amount), refusal(Reason), assertz(refused(Id, Reason))),
    Next is Id - 1,
    run_transfers(Next, Seed).

draw(Max, Value, Seed0, Seed) :-
    Seed is Seed0 * 16807 mod 2147483647,
    Value is Seed mod Max + 1.

transfer(Id, From, To, Amount) :-
    (   From == To
    ->  throw(refusal(same_account))
    ;   \+ balance(From, _)
    ->  throw(refusal(unknown_account))
    ;   balance(From, Funds),
        Funds < Amount
    ->  throw(refusal(no_funds))
    ;   adjust(From, -Amount),
        adjust(To, Amount),
        assertz(entry(Id, From, To, Amount))
    ).

adjust(Account, Change) :-
    once(retract(balance(Account, Before))),
    After is Before + Change,
    assertz(balance(Account, After)).

audited(Account, Balance) :-
    total(Amount, entry(_, _, Account, Amount), Received),
    total(Amount, entry(_, Account, _, Amount), Paid),
    Balance =:= 100 + Received - Paid.

total(Amount, Goal, Total) :-
    findall(Amount, Goal, Amounts),
    sum_list(Amounts, Total).

refusals(Reason, Count) :-
    bagof(Id, refused(Id, Reason), Ids),
    length(Ids, Count).

pays(A, B) :- entry(_, A, B, _).

trades_with(A, B) :- pays(A, B), A < B, pays(B, A).

prove(true) :- !.
prove((A, B)) :- !, prove(A), prove(B).
prove(A < B) :- !, A < B.
prove(Goal) :- clause(Goal, Body), prove(Body).
