% The libraries for a program's own functions, limits, options, settings and stored facts.

:- include('../common/checks.pl').
:- use_module(library(persistency)).
:- use_module(library(settings)).

:- arithmetic_function(twice/1).
:- setting(limit, nonneg, 2 * 5, 'How many').
:- persistent age(name:atom, years:nonneg).
:- dynamic stock/1.

twice(X, Y) :- number(X), Y is 2 * X.

down(0).
down(N) :- N > 0, M is N - 1, down(M).

endless :- endless.

added(X, Sum, Sum + X).

choice(1).
choice(2) :- down(3).

specs([ [opt(depth), type(integer), default(1), shortflags([d]), help('How deep')],
        [opt(loud), type(boolean), default(true), longflags([loud])]
      ]).

test(a_declared_function_is_evaluated) :-
    X is twice(twice(1 + 1)) + 1,
    X == 9,
    twice(X) > 17,
    arithmetic_expression_value(twice(2) * 3, 12).
test(the_systems_functions_are_known) :-
    current_arithmetic_function(sin(_)),
    \+ current_arithmetic_function(sin(_, _)).
test(an_integer_root_is_exact) :-
    forall(( between(1, 5, N), between(0, 70, Bits), member(Step, [-1, 0]) ),
           ( Integer is 1 << Bits + Step,
             nth_integer_root_and_remainder(N, Integer, Root, Rest),
             Rest >= 0, Root^N + Rest =:= Integer, (Root + 1)^N > Integer
           )),
    nth_integer_root_and_remainder(3, -30, -3, -3).
test(a_float_is_taken_apart) :-
    float_parts(10.5, 0.65625, 2, 4),
    float_class(0.0, zero).
test(a_depth_limit_gives_the_depth_that_was_reached) :-
    call_with_depth_limit(down(3), 4, 4),
    deterministic(call_with_depth_limit(true, 4, 1)),
    \+ call_with_depth_limit(fail, 4, _).
test(a_depth_limit_ends_an_endless_recursion) :-
    call_with_depth_limit(endless, 50, depth_limit_exceeded),
    call_with_depth_limit(findall(x, endless, Found), 50, _),
    Found == [],
    findall(Result, call_with_depth_limit(choice(_), 3, Result), [1, depth_limit_exceeded]).
test(a_partial_copy_shares_the_other_variables) :-
    dif(Y, a),
    copy_term([X], f(X, Y), [New], Copy),
    Copy == f(New, Y),
    New \== X,
    copy_term(Y, _, [_]).
test(numbervars_marks_singletons) :-
    numbervars(f(X, Y, X), 0, 1, [singletons(true)]),
    X-Y == '$VAR'(0)-'$VAR'('_').
test(bodies_are_joined_and_split) :-
    comma_list(((a, b), c), [a, b, c]),
    semicolon_list(Either, [a, b]),
    Either == (a ; b),
    pi_head(m:a//1, m:a(_, _, _)),
    findall(Goal, body_term_calls(\+ maplist(c, []), Goal), [_, maplist(c, []), c(_)]).
test(a_stream_tells_its_position) :-
    tmp_file_stream(File, Out, [extension(txt)]),
    format(Out, 'ab~ncd', []),
    byte_count(Out, 5),
    close(Out),
    open(File, read, In),
    skip(In, 0'\n),
    peek_string(In, 5, cd),
    stream_property(In, position(Position)),
    stream_position_data(line_count, Position, 2),
    get(In, 0'c),
    close(In),
    delete_file(File).
test(a_trie_takes_variants_for_one_key) :-
    trie_new(Trie),
    trie_insert(Trie, f(X, X), 1),
    \+ trie_insert(Trie, f(Y, Y), 1),
    \+ trie_lookup(Trie, f(_, _), _),
    trie_update(Trie, f(Y, Y), 2),
    findall(Value, trie_gen(Trie, _, Value), [2]),
    trie_destroy(Trie),
    \+ is_trie(Trie).
test(a_failed_transaction_and_a_snapshot_change_nothing) :-
    transaction(assertz(stock(1))),
    \+ transaction(( retract(stock(1)), fail )),
    snapshot(( assertz(stock(2)), findall(X, stock(X), Seen) )),
    Seen == [1, 2],
    findall(X, stock(X), [1]).
test(a_snapshot_keeps_references_and_order) :-
    retractall(stock(_)),
    assertz(stock(1), First),
    assertz(stock(2)),
    assertz(stock(3)),
    snapshot(( asserta(stock(0)), retract(stock(2)), assertz(stock(4)) )),
    findall(X, stock(X), [1, 2, 3]),
    erase(First),
    \+ transaction(retract(stock(2)), stock(2), lock),
    findall(X, retract(stock(X)), [2, 3]).

test(options_are_parsed_by_their_descriptions) :-
    specs(Specs),
    opt_parse(Specs, [a, '-d', '2', '--no-loud', '-d3'], [loud(false), depth(3)], [a]),
    opt_parse(Specs, [], [depth(1), loud(true)], []),
    raises(opt_parse(Specs, ['-q'], _, _), existence_error(commandline_option, q)),
    opt_help(Specs, '        -d  integer=1     How deep\n--loud      boolean=true  \n').
test(a_setting_is_checked_saved_and_loaded) :-
    setting(limit, 10),
    raises(set_setting(limit, a), type_error(_, a)),
    set_setting(limit, 3),
    save_settings('settings.db'),
    restore_setting(limit),
    setting(limit, 10),
    load_settings('settings.db'),
    setting(limit, 3).
test(persistent_facts_come_back_from_their_journal) :-
    db_attach('ages.db', []),
    assert_age(ann, 3),
    assert_age(bob, 4),
    raises(assert_age(eve, old), type_error(_, old)),
    retract_age(ann, _),
    db_detach,
    \+ age(_, _),
    db_attach('ages.db', []),
    db_sync(gc),
    db_sync(reload),
    findall(Name, age(Name, _), [bob]),
    db_detach.
test(a_spy_point_starts_the_tracer) :-
    visible(-all),
    call_cleanup(once(( spy(down/1), choice(1), \+ tracing, choice(2), tracing )),
                 ( nodebug, nospyall, visible(+all) )),
    \+ tracing.
test(digests_are_those_of_the_standards) :-
    md5_hash(abc, '900150983cd24fb0d6963f7d28e17f72', []),
    Long = abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq,
    sha_hash(Long, Short, []),
    hash_atom(Short, '84983e441c3bd26ebaae4aa1f95129e5e54670f1'),
    sha_hash(Long, Wide, [algorithm(sha256)]),
    hash_atom(Wide, '248d6a61d20638b8e5c026930c3e6039a33ce45964ff2167f6ecedd419db06c1').
test(a_digest_is_of_the_bytes_in_an_encoding) :-
    sha_hash(abc, Short, [algorithm(sha224)]),
    hash_atom(Short, '23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7'),
    md5_hash('é', Hash, []),
    md5_hash([0xC3, 0xA9], Hash, [encoding(octet)]),
    raises(md5_hash('€', _, [encoding(octet)]), representation_error(encoding)),
    raises(sha_hash(abc, _, [algorithm(crc)]), domain_error(algorithm, crc)),
    setup_call_cleanup(open('abc.txt', write, Out), write(Out, abc), close(Out)),
    file_sha1('abc.txt', a9993e364706816aba3e25717850c26c9cd0d89d).

test(a_name_may_have_an_alias) :-
    assertz(file_search_path(shop, '/srv/shop')),
    absolute_file_name(shop(data/prices), '/srv/shop/data/prices'),
    findall(Path, expand_file_search_path(shop(a), Path), ['/srv/shop/a']).

test(a_source_tells_its_file_and_exports) :-
    setup_call_cleanup(open('shelf.pl', write, Out),
                       write(Out, ':- module(shelf, [shelf/0]). shelf.\n'),
                       close(Out)),
    exists_source(shelf, File),
    use_module(shelf),
    current_module(shelf, File),
    export_list(shelf, [shelf/0]).

test(only_the_dialect_swi_opens_a_command) :-
    raises(open(pipe(true), read, _), domain_error(source_sink, _)).

test(a_deep_term_is_printed_in_linear_time) :-
    numlist(1, 3000, Numbers),
    foldl(added, Numbers, 0, Sum),
    with_output_to(atom(Text), ( current_output(Out), print_term(Sum, [output(Out)]) )),
    term_to_atom(Read, Text),
    Read == Sum,
    % Only the outer levels are laid out, with spaces around their operators.
    \+ sub_atom(Text, _, _, _, ' + 2000 ').

test(only_variants_have_one_digest) :-
    variant_sha1(f(X, X), Hash),
    variant_sha1(f(Y, Y), Hash),
    \+ variant_sha1(f(X, Y), Hash).
test(a_power_set_is_ordered) :-
    oset_power([a, b], [[], [a], [a, b], [b]]).
