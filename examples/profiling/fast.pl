% slow.pl, after the two changes of docs/tutorial-profiling.md.

rate(0, 100).
rate(1, 110).
rate(2, 125).

main :-
    prices(1, 2000, Prices),
    total(Prices, 0, Total),
    print(Total), nl.

prices(Order, Last, []) :-
    Order > Last.
prices(Order, Last, [Price|Prices]) :-
    Order =< Last,
    price(Order, Price),
    Next is Order + 1,
    prices(Next, Last, Prices).

price(Order, Price) :-
    Zone is Order mod 3,
    rate(Zone, Rate),
    Price is Order * Rate.

total([], Total, Total).
total([Price|Prices], Before, Total) :-
    After is Before + Price,
    total(Prices, After, Total).
