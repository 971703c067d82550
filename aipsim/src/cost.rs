//! The cost model, from which both engines and the host take every price.

use serde::{Deserialize, Serialize};

use crate::{AluOp, Flow, Instr, Opcode, Operand};

/// The default model as a commented TOML file.
pub const DEFAULT_MACHINE: &str = include_str!("default-machine.toml");

/// The floating-point operations that a function such as `sin` is assumed to take.
const FUNCTION_STEPS: u64 = 20;

/// Prices on the AIP, in cycles. `default-machine.toml` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AipCosts {
    pub instruction_word: u64,
    pub data_word: u64,
    pub jump: u64,
    pub multiply: u64,
    pub divide: u64,
    pub float: u64,
}

/// Prices on the host, in cycles. `default-machine.toml` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct HostCosts {
    pub transfer: u64,
    pub goal: u64,
    pub clause: u64,
    pub builtin: u64,
    pub word: u64,
    pub gc_word: u64,
}

// The defaults are repeated here so that start-up parses nothing; a test holds them to the file.
impl Default for AipCosts {
    fn default() -> AipCosts {
        AipCosts {
            instruction_word: 1,
            data_word: 1,
            jump: 1,
            multiply: 3,
            divide: 12,
            float: 6,
        }
    }
}

impl Default for HostCosts {
    fn default() -> HostCosts {
        HostCosts {
            transfer: 500,
            goal: 300,
            clause: 500,
            builtin: 150,
            word: 100,
            gc_word: 10,
        }
    }
}

/// Every price of the simulated system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct CostModel {
    pub aip: AipCosts,
    pub host: HostCosts,
}

impl AipCosts {
    /// What a failure outside an attempt costs: a read of the alternative, and a jump.
    #[inline(always)]
    pub(crate) fn failure(&self) -> u64 {
        self.data_word + self.jump
    }

    /// What every execution of an instruction costs, given the words that it is encoded in.
    pub fn fixed(&self, instr: Instr, words: u32) -> u64 {
        let description = instr.description();
        if description.flow == Flow::Mark
            || matches!(instr.opcode(), Opcode::EnterHost | Opcode::Trap)
        {
            return 0;
        }
        let mut cycles = u64::from(words) * self.instruction_word
            + u64::from(description.data_words) * self.data_word
            + u64::from(description.jumps) * self.jump;
        instr.operands(|operand| match operand {
            Operand::Saved(registers) => cycles += u64::from(*registers) * self.data_word,
            Operand::AluOp(AluOp::Multiply) => cycles += self.multiply,
            Operand::AluOp(
                AluOp::Divide | AluOp::Quotient | AluOp::FloorQuotient | AluOp::Mod | AluOp::Rem,
            ) => cycles += self.divide,
            Operand::AluOp(op) if op.is_function() => cycles += FUNCTION_STEPS * self.float,
            Operand::UnaryOp(op) if op.is_function() => cycles += FUNCTION_STEPS * self.float,
            _ => {}
        });
        cycles
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_file_states_the_default_model() {
        let mut file: toml::Table = toml::from_str(DEFAULT_MACHINE).unwrap();
        file.remove("version");
        assert_eq!(file, toml::Table::try_from(CostModel::default()).unwrap());
    }
}
