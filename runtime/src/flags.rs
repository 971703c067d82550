//! The Prolog flags that can be changed, apart from those in the reader's options.

use std::io::{self, IsTerminal};

use aipsim::{Atom, ProcedureKey, Term};
use indexmap::IndexMap;

/// What a call of an unknown predicate does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Unknown {
    #[default]
    Error,
    Warning,
    Fail,
}

#[derive(Clone, Debug)]
pub(crate) struct Flags {
    pub unknown: Unknown,
    /// ISO's flag, whose effect it leaves open. Here it has none.
    pub debug: bool,
    /// Whether `print_message/2` prints informational messages.
    pub verbose: bool,
    /// Kept for programs that set it. The level of optimisation is fixed for a machine's life.
    pub optimise: bool,
    /// Whether `clause/2` refuses static predicates that are not declared public, as ISO says.
    pub protect_static_code: bool,
    /// Whether `ansi_format/3` shows its styles on a terminal.
    pub color_term: bool,
    pub warn_of_singletons: bool,
    pub warn_of_scattered_clauses: bool,
    /// The arguments of the script, which the flag `argv` lists.
    pub arguments: Vec<String>,
    /// The aliases and folders that `file_search_path/2` starts with.
    pub search_paths: Vec<(String, String)>,
    /// The flags that the program has made, with their values. All their atoms are pinned.
    pub created: IndexMap<Atom, Term>,
    /// The directives of `format/2` that the program has defined.
    pub format_predicates: Vec<(char, ProcedureKey)>,
}

/// Whether the user has asked all programs for no colours.
pub(crate) fn is_colour_refused() -> bool {
    std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
}

impl Default for Flags {
    fn default() -> Flags {
        Flags {
            unknown: Unknown::Error,
            debug: false,
            verbose: true,
            optimise: false,
            protect_static_code: true,
            color_term: !is_colour_refused() && io::stdout().is_terminal(),
            warn_of_singletons: true,
            warn_of_scattered_clauses: true,
            arguments: Vec::new(),
            search_paths: Vec::new(),
            created: IndexMap::new(),
            format_predicates: Vec::new(),
        }
    }
}
