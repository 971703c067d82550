//! The form that `lift` makes: clauses again, and the helpers that they call.

use aipsim::{Atom, Atoms, Cell, ProcedureKey, Record};
use rustc_hash::FxHashMap;

use super::source::{Definition, SourceClause};

/// A clause that the compiler has written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MadeClause {
    pub record: Record,
    pub head: Cell,
    pub body: Cell,
}

/// A predicate that stands for a part of a clause, in the module of that clause.
#[derive(Debug)]
pub struct Helper {
    pub key: ProcedureKey,
    /// The position of the clause that it comes from.
    pub position: usize,
    pub clauses: Vec<MadeClause>,
    /// The library's loop that it is a copy of. Only a call of such a helper is an inference.
    pub stands_for: Option<ProcedureKey>,
    /// Whether it keeps a total over all solutions of a goal, and so needs them all before it ends.
    pub gathers: bool,
}

/// What `lift` has made of one predicate.
#[derive(Debug, Default)]
pub struct Lifted {
    /// The clauses that have changed, each with its position.
    pub clauses: Vec<(usize, MadeClause)>,
    pub helpers: Vec<Helper>,
}

impl Lifted {
    /// The definition to compile in place of the one that was lifted.
    pub fn apply_to<'a>(&'a self, mut definition: Definition<'a>) -> Definition<'a> {
        for (position, MadeClause { record, head, body }) in &self.clauses {
            definition.clauses[*position] = SourceClause {
                record,
                head: *head,
                body: *body,
                pattern: *head,
            };
        }
        definition
    }
}

/// All that tells one helper from another.
#[derive(PartialEq, Eq, Hash)]
pub struct HelperIdentity {
    pub parent: ProcedureKey,
    pub position: usize,
    /// Its number among the helpers of the parent, from 1.
    pub number: usize,
    /// Its clauses, with a fixed atom in place of its name.
    pub clauses: Vec<MadeClause>,
}

/// The names that helpers have been given.
///
/// Code that has been replaced may still run and call its helpers, so a name never comes to mean
/// other clauses. No text reads as such a name, and a predicate that is compiled again gets the
/// same ones.
#[derive(Default)]
pub struct HelperNames(FxHashMap<HelperIdentity, Atom>);

impl HelperNames {
    pub(crate) fn name(&mut self, identity: HelperIdentity, atoms: &mut Atoms) -> Atom {
        let (parent, number) = (identity.parent.functor, identity.number);
        *self.0.entry(identity).or_insert_with(|| {
            let text = match atoms.text(parent.name()) {
                name if helper_depth(name) > 0 => format!("{name}.{number}"),
                name => format!("${name}/{}#{number}", parent.arity()),
            };
            atoms.unnameable(&text)
        })
    }
}

/// How deep the helper with a name lies: 1 for `$main/0#3`, 2 for `$main/0#3.1`, and 0 for a name
/// that is no helper's.
pub fn helper_depth(name: &str) -> usize {
    let Some((_, path)) = name.strip_prefix('$').and_then(|it| it.rsplit_once('#')) else {
        return 0;
    };
    let is_path = path.split('.').all(|it| it.parse::<usize>().is_ok());
    if is_path { path.split('.').count() } else { 0 }
}
