//! `--dump-wam`: the code of the user's predicates.

use super::Failure;
use super::arguments::Indicator;
use super::session::Session;

pub fn dump(session: &mut Session, only: Option<&Indicator>) -> Result<String, Failure> {
    let Some(indicator @ (name, arity)) = only else {
        return Ok(session.machine.dump_program());
    };
    let predicates = session.predicates_named(indicator);
    if predicates.is_empty() {
        let message = format!("the files do not define {name}/{arity}");
        return Err(Failure::Message(message));
    }
    Ok(session.machine.dump_predicates(&predicates))
}
