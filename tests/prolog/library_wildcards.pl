% Patterns for the names of files.

touch(File) :-
    open(File, write, Stream),
    close(Stream).

expands(Pattern, Expected) :-
    call_det(expand_file_name(Pattern, Paths), true),
    Paths == Expected.

test(each_kind_of_wildcard_matches) :-
    wildcard_match('a*[0-9].{pl,p?t,}', 'ab7.plt'),
    wildcard_match('\\*', *),
    wildcard_match('*.PL', 'a.pl', [case_sensitive(false)]),
    \+ wildcard_match('a?', a).

test(many_stars_do_not_take_long) :-
    \+ wildcard_match('*a*a*a*a*a*a*a*a*a*a*a*a*b', aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa).

test(a_pattern_gives_the_files_that_exist) :-
    make_directory(one),
    make_directory(two),
    maplist(touch, ['one/b.pl', 'one/a.pl', 'one/.c.pl', 'two/a.pl', 'two/a.txt', three]),
    expands('*/*.pl', ['one/a.pl', 'one/b.pl', 'two/a.pl']),
    expands('./*/b.pl', ['./one/b.pl']),
    expands('one/.*.pl', ['one/.c.pl']),
    expands('t*/', [two]),
    expands('none/*', []).

test(a_plain_name_gives_itself) :-
    expands('no/such\\*file', ['no/such*file']).

test(an_unknown_variable_or_an_open_bracket_is_an_error) :-
    catch(expands('$AIPL_UNSET/a', _), error(existence_error(variable, Name), _), true),
    Name == 'AIPL_UNSET',
    catch(expands('[a', _), error(syntax_error(Cause), _), true),
    nonvar(Cause).
