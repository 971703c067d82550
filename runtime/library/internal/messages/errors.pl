% The words that SWI-Prolog has for errors, for programs that print a message's lines themselves.

:- module(message_errors, [error_lines//2]).

%! error_lines(+Formal, ?Context)// is det.
%  Gives the lines for error(Formal, Context).
error_lines(Formal, Context) -->
    { subsumes_term(context(_, _), Context) -> Context = context(Culprit, Comment) ; true },
    culprit(Culprit),
    (   { current_predicate(prolog:error_message/3) },
        prolog:error_message(Formal)
    ->  []
    ;   { words(Formal, Format, Arguments) }
    ->  [Format-Arguments]
    ;   ['Unknown error term: ~p'-[Formal]]
    ),
    (   { var(Comment) ; Comment == '' }
    ->  []
    ;   [' (~w)'-[Comment]]
    ).

culprit(Culprit) -->
    (   { ground(Culprit), ( Culprit = system:Name/Arity ; Culprit = Name/Arity ) }
    ->  ['~q/~w: '-[Name, Arity]]
    ;   { ground(Culprit), Culprit = _:_/_ }
    ->  ['~q: '-[Culprit]]
    ;   []
    ).

words(instantiation_error, 'Arguments are not sufficiently instantiated', []).
words(uninstantiation_error(Term), 'Uninstantiated argument expected, found ~p', [Term]).
words(type_error(evaluable, Name), 'Arithmetic: `~p\' is not a function', [Name]).
words(type_error(Type, Term), 'Type error: `~w\' expected, found `~p\' (~w)', [Type, Term, Kind]) :-
    kind(Term, Kind).
words(domain_error(Domain, Term), 'Domain error: `~w\' expected, found `~p\'', [Domain, Term]).
words(existence_error(procedure, Name), 'Unknown procedure: ~q', [Name]).
words(existence_error(matching_rule, Goal), 'No rule matches ~p', [Goal]).
words(existence_error(Kind, Term), '~w `~p\' does not exist', [Kind, Term]).
words(existence_error(Kind, Term, Place), '~w `~p\' does not exist in ~p', [Kind, Term, Place]).
words(permission_error(Action, Kind, Term), 'No permission to ~w ~w `~p\'', [Action, Kind, Term]).
words(evaluation_error(Cause), 'Arithmetic: evaluation error: `~p\'', [Cause]).
words(representation_error(Limit), 'Cannot represent due to `~w\'', [Limit]).
words(resource_error(Resource), 'Not enough resources: ~w', [Resource]).
words(syntax_error(operator_expected), 'Syntax error: Operator expected', []).
words(syntax_error(end_of_file), 'Syntax error: Unexpected end of file', []).
words(syntax_error(Cause), 'Syntax error: ~w', [Cause]).
words(format(Text), 'Format error: ~w', [Text]).

kind(Term, 'a var') :- var(Term).
kind(Term, 'an empty_list') :- Term == [].
kind(Term, 'an atom') :- atom(Term).
kind(Term, 'an integer') :- integer(Term).
kind(Term, 'a float') :- float(Term).
kind(Term, 'a string') :- string(Term).
kind(Term, 'a list') :- is_list(Term).
kind(_, 'a compound').
