% Adds a rule at run time, and watches the balanced matcher change its plan: the join of
% orders and stock seldom changes, but every new day needs it.
%
%   aipl examples/production/orders.pl -g main

:- use_module(library(production)).

main :-
    ps_reset,
    ps_rule(remind,
            [ frame(today, day, [number=Day]),
              frame(Order, order, [item=Item, count=Wanted]),
              frame(Item, stock, [count=Held]),
              {Wanted > Held}
            ],
            [ make(reminder, [order=Order, day=Day]) ]),
    forall(between(1, 100, Number),
           (   ps_make(item(Number), stock, [count=Number]),
               ps_make(order(Number), order, [item=item(Number), count=2])
           )),
    ps_make(today, day, [number=0]),
    forall(between(1, 365, Date), ( ps_modify(today, [number=Date]), ps_run([]) )),
    aggregate_all(count, ps_frame(_, reminder, [order=order(1)]), Reminders),
    format('~d reminders~n', [Reminders]),
    ps_explain(remind).
