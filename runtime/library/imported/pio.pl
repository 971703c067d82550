% Pure input and output, of which there is so far only the input.

:- module(pio, []).

:- reexport(library(pure_input)).
