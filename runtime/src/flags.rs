//! The Prolog flags that can be changed, apart from those in the reader's options.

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
    pub warn_of_singletons: bool,
    pub warn_of_scattered_clauses: bool,
    /// The arguments of the script, which the flag `argv` lists.
    pub arguments: Vec<String>,
}

impl Default for Flags {
    fn default() -> Flags {
        Flags {
            unknown: Unknown::Error,
            debug: false,
            verbose: true,
            optimise: false,
            protect_static_code: true,
            warn_of_singletons: true,
            warn_of_scattered_clauses: true,
            arguments: Vec::new(),
        }
    }
}
