//! The AIP, a tagged Prolog processor: instruction set, cost model, emulator and native engine.

mod assignment;
mod atom;
mod cell;
mod code;
mod compound;
mod cost;
mod dialect;
mod digits;
mod emulator;
mod flow;
mod host;
mod isa;
mod link;
mod memory;
#[cfg(feature = "native")]
mod native;
mod number;
mod object;
mod processor;
mod profile;
mod record;
mod state;
mod string;
mod terms;
mod unify;
mod verify;

pub use atom::{Atom, Atoms};
pub use cell::{Address, BoxHeader, BoxKind, CELL_BYTES, Cell, Functor, Tag};
pub use code::{Code, MAX_PREDICATE_ARITY, ProcedureKey, SwitchTable, box_key, switch_key};
pub use cost::{AipCosts, CostModel, DEFAULT_MACHINE, HostCosts};
pub use dialect::Dialect;
pub use digits::{Digits, DoubleWord};
pub use flow::{Context, Live};
pub use host::{
    Attributed, Choice, Frame, Instance, Memory, NoRoom, Registers, Resolver, Return, Sharing,
    TrapCode, Trial, Usage, Writer,
};
pub use isa::*;
pub use link::{CodeAddress, CodeSpace, Linked, ProcedureId, Resumption, ResumptionId, Site, Unit};
pub use memory::{Areas, Capacity, push_sparingly, system_grants};
pub use number::Number;
pub use object::{DecodeError, Object};
pub use processor::{Assist, Execution, Exit, Host, Processor, Reply, Resume};
pub use record::{Record, Term};
pub use state::AipCounters;
use state::State;
pub use string::Str;
pub use terms::{Kind, Terms, View};
pub use verify::{VerifyError, verify};
