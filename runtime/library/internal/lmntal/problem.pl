% How the parts of library(lmntal) report a fault in a program's text.

:- module(lmntal_problem, [malformed/3, unsupported/2, reporting_problems/2]).

:- meta_predicate(reporting_problems(+, 0)).

%! malformed(+Line, +Format, +Arguments) is det.
%  Abandons the program because of the mistake on Line that the message describes.
malformed(Line, Format, Arguments) :-
    format(atom(Message), Format, Arguments),
    throw(lmntal_problem(syntax_error(Message), Line)).

%! unsupported(+Line, +Feature) is det.
%  Abandons the program because Line uses a part of LMNtal that the library lacks.
unsupported(Line, Feature) :-
    throw(lmntal_problem(existence_error(lmntal_feature, Feature), Line)).

%! reporting_problems(+Origin, :Goal) is det.
%  Runs Goal, and raises a problem that it finds as an error that names Origin and the line.
reporting_problems(Origin, Goal) :-
    catch(Goal, lmntal_problem(Formal, Line), throw(error(Formal, file(Origin, Line)))).
