//! `--dump-wam`: the code of the user's predicates.

use aip_runtime::Machine;
use aipsim::ProcedureId;

use super::Failure;
use super::arguments::Indicator;

pub fn dump(machine: &mut Machine, only: Option<&Indicator>) -> Result<String, Failure> {
    let Some((name, arity)) = only else {
        return Ok(machine.dump_program());
    };
    let is_named = |&id: &ProcedureId| {
        let functor = machine.aip.code.key(id).functor;
        machine.text(functor.name()) == name && functor.arity() == *arity
    };
    let predicates = Vec::from_iter(machine.user_predicates().into_iter().filter(is_named));
    if predicates.is_empty() {
        let message = format!("the files do not define {name}/{arity}");
        return Err(Failure::Message(message));
    }
    Ok(machine.dump_predicates(&predicates))
}
