% Lists the prices of 2,000 orders and adds them up. docs/tutorial-profiling.md makes it fast.

:- dynamic(rate/2).

rate(0, 100).
rate(1, 110).
rate(2, 125).

main :-
    prices(1, 2000, [], Prices),
    total(Prices, 0, Total),
    print(Total), nl.

prices(Order, Last, Prices, Prices) :-
    Order > Last.
prices(Order, Last, Before, Prices) :-
    Order =< Last,
    price(Order, Price),
    add_last(Before, Price, After),
    Next is Order + 1,
    prices(Next, Last, After, Prices).

price(Order, Price) :-
    Zone is Order mod 3,
    rate(Zone, Rate),
    Price is Order * Rate.

add_last([], X, [X]).
add_last([Y|Ys], X, [Y|Zs]) :-
    add_last(Ys, X, Zs).

total([], Total, Total).
total([Price|Prices], Before, Total) :-
    After is Before + Price,
    total(Prices, After, Total).
