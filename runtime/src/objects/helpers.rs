//! The helpers of the `lift` pass in a file. They follow their predicate, under names that only
//! look like those which the compiler gives.

use aip_compiler::helper_depth;
use aipsim::Atoms;

use super::Procedure;
use crate::database::Authorship;

/// Decides for each predicate and its helpers together whether the file's code runs.
///
/// If none of them is edited, the predicate is compiled afresh, which makes its helpers again, so
/// the file's are left out. Otherwise they all run as written, since they call one another by name.
pub(crate) fn settle_helpers(procedures: Vec<Procedure>, atoms: &Atoms) -> Vec<Procedure> {
    let is_helper = |it: &Procedure| helper_depth(atoms.text(it.supplied.key.functor.name())) > 0;
    let mut kept = Vec::with_capacity(procedures.len());
    let mut rest = procedures.into_iter().peekable();
    while let Some(predicate) = rest.next() {
        let (source, offset) = (predicate.source, predicate.offset);
        let mut family = vec![predicate];
        family.extend(std::iter::from_fn(|| rest.next_if(is_helper)));
        let is_unedited = |it: &Procedure| it.supplied.author == Authorship::Compiler;
        if family.iter().all(is_unedited) {
            family.truncate(1);
        } else {
            for member in &mut family {
                if is_unedited(member) {
                    member.supplied.author = Authorship::Hand;
                }
                (member.source, member.offset) = (source, offset);
            }
        }
        kept.append(&mut family);
    }
    kept
}
