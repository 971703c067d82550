//! Names the features of other systems that aipl leaves out, when a program asks for one.

struct Feature {
    words: &'static str,
    /// Names of predicates and of arithmetic functions, with spaces between.
    names: &'static str,
    /// Libraries, and folders of them.
    libraries: &'static str,
}

const FEATURES: &[Feature] = &[
    Feature {
        words: "threads",
        names: "thread_create thread_join thread_self thread_detach thread_exit thread_signal \
                thread_property thread_send_message thread_get_message thread_peek_message \
                thread_initialization thread_statistics message_queue_create \
                message_queue_destroy mutex_create mutex_destroy mutex_lock mutex_trylock \
                mutex_unlock concurrent concurrent_and first_solution thread_wait thread_update thread_alias \
                thread_at_exit thread_idle thread_affinity thread_setconcurrency is_thread \
                current_thread threads join_threads call_in_thread thread_pool_create \
                thread_create_in_pool message_queue_property message_queue_set \
                message_queue_size mutex_property mutex_unlock_all mutex_statistics",
        libraries: "thread threadutil thread_pool",
    },
    Feature {
        words: "engines",
        names: "engine_create engine_next engine_next_reified engine_post engine_fetch \
                engine_yield engine_destroy engine_self current_engine is_engine",
        libraries: "engines",
    },
    Feature {
        words: "dicts",
        names: "get_dict put_dict del_dict is_dict dict_create dict_pairs dict_keys get_dict_ex \
                b_set_dict nb_set_dict json_read_dict json_write_dict atom_json_dict \
                nb_link_dict select_dict :< >:< dict_size dict_fill dict_options mapdict \
                dicts_join dicts_slice dicts_same_keys dicts_same_tag dicts_to_same_keys \
                dicts_to_compounds call_time",
        libraries: "dicts",
    },
    Feature {
        words: "rational numbers",
        names: "rational rationalize rdiv numerator denominator",
        libraries: "clpq",
    },
    Feature {
        words: "HTTP",
        names: "http_open http_get http_post http_server http_handler http_dispatch http_put \
                http_delete http_parameters http_read_data http_read_json http_read_json_dict \
                http_reply_file http_redirect http_stop_server reply_json reply_json_dict \
                reply_html_page",
        libraries: "http",
    },
    Feature {
        words: "Constraint Handling Rules",
        names: "chr_constraint chr_type chr_option find_chr_constraint chr_show_store \
                chr_trace chr_notrace chr_leash",
        libraries: "chr",
    },
    Feature {
        words: "foreign libraries",
        names: "use_foreign_library load_foreign_library unload_foreign_library \
                open_shared_object close_shared_object call_shared_object_function \
                current_foreign_library load_foreign_files foreign",
        libraries: "shlib ffi",
    },
];

fn hint(name: &str, list: fn(&Feature) -> &str) -> Option<String> {
    let has_name = |feature: &&Feature| list(feature).split(' ').any(|it| it == name);
    let feature = FEATURES.iter().find(has_name)?;
    Some(format!(
        "this needs {}, which aipl does not have",
        feature.words
    ))
}

/// The hint for an unknown predicate or arithmetic function.
pub(super) fn for_name(name: &str) -> Option<String> {
    hint(name, |feature| feature.names)
}

/// The hint for `library(Path)`, given Path as it is written.
pub(super) fn for_library(path: &str) -> Option<String> {
    let first = path.trim_matches('\'').split('/').next()?;
    hint(first, |feature| feature.libraries)
}
