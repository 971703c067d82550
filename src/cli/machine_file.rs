//! `--machine`: a TOML file that overrides costs, and the costs by name.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use aipsim::CostModel;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Failure;
use super::files::{fault, read_text};

const VERSION: u64 = 1;

/// One price of the model.
#[derive(Clone, Copy, Debug)]
pub struct Price {
    /// Its table and its key, as in `host.transfer`.
    pub name: &'static str,
    field: fn(&mut CostModel) -> &mut u64,
}

const fn price(name: &'static str, field: fn(&mut CostModel) -> &mut u64) -> Price {
    Price { name, field }
}

pub const PRICES: [Price; 12] = [
    price("aip.instruction_word", |it| &mut it.aip.instruction_word),
    price("aip.data_word", |it| &mut it.aip.data_word),
    price("aip.jump", |it| &mut it.aip.jump),
    price("aip.multiply", |it| &mut it.aip.multiply),
    price("aip.divide", |it| &mut it.aip.divide),
    price("aip.float", |it| &mut it.aip.float),
    price("host.transfer", |it| &mut it.host.transfer),
    price("host.goal", |it| &mut it.host.goal),
    price("host.clause", |it| &mut it.host.clause),
    price("host.builtin", |it| &mut it.host.builtin),
    price("host.word", |it| &mut it.host.word),
    price("host.gc_word", |it| &mut it.host.gc_word),
];

impl Price {
    /// Finds a price by its full name, or by its key alone.
    pub fn named(name: &str) -> Result<Price, String> {
        let is_it = |price: &Price| {
            price.name == name || price.name.split_once('.').is_some_and(|it| it.1 == name)
        };
        PRICES.into_iter().find(is_it).ok_or_else(|| {
            let names = PRICES.map(|price| price.name).join(", ");
            format!("unknown key {name}; the costs are {names}")
        })
    }

    fn allowed(self) -> RangeInclusive<u64> {
        match self.name {
            // The machine looks for overflow and Ctrl-C after a number of cycles. If instructions
            // were free, a loop would never get there.
            "aip.instruction_word" => 1..=1000,
            name if name.starts_with("aip.") => 0..=1000,
            _ => 0..=1_000_000,
        }
    }

    /// Refuses a value that is out of this price's range. `None` stands for a value that is no
    /// whole number.
    pub fn check(self, value: Option<u64>) -> Result<u64, String> {
        let allowed = self.allowed();
        value.filter(|it| allowed.contains(it)).ok_or_else(|| {
            let (name, (least, most)) = (self.name, allowed.into_inner());
            format!("{name} must be a whole number from {least} to {most}")
        })
    }

    pub fn get(self, mut model: CostModel) -> u64 {
        *(self.field)(&mut model)
    }

    pub fn set(self, model: &mut CostModel, value: u64) {
        *(self.field)(model) = value;
    }
}

fn whole_number(value: &Spanned<DeValue>) -> Option<u64> {
    let integer = value.get_ref().as_integer()?;
    u64::from_str_radix(integer.as_str(), integer.radix()).ok()
}

/// The model, or the span of the first fault and its cause.
fn parse(text: &str) -> Result<CostModel, (Range<usize>, String)> {
    let file = DeTable::parse(text)
        .map_err(|error| (error.span().unwrap_or_default(), error.message().to_owned()))?;
    let mut model = CostModel::default();
    if let Some(version) = file.get_ref().get("version")
        && whole_number(version) != Some(VERSION)
    {
        let words = format!("this aipl reads only version {VERSION} of machine files");
        return Err((version.span(), words));
    }
    for (section, value) in file.get_ref() {
        let name = section.get_ref();
        let table = match (&**name, value.get_ref().as_table()) {
            ("version", _) => continue,
            ("aip" | "host", Some(table)) => table,
            _ => {
                let words = match Price::named(name) {
                    Ok(price) => format!("unknown key {name}; did you mean {}?", price.name),
                    Err(_) => format!("unknown key {name}; the tables are [aip] and [host]"),
                };
                return Err((section.span(), words));
            }
        };
        for (key, value) in table {
            let price = Price::named(&format!("{name}.{}", key.get_ref()));
            let price = price.map_err(|words| (key.span(), words))?;
            let checked = price.check(whole_number(value));
            price.set(&mut model, checked.map_err(|words| (value.span(), words))?);
        }
    }
    Ok(model)
}

pub fn read(path: &Path) -> Result<CostModel, Failure> {
    let text = read_text(path)?;
    parse(&text).map_err(|(span, words)| {
        let before = text.bytes().take(span.start);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        fault(path, format!("line {line}: {words}"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_of_the_default_file_sets_the_cost_of_its_name() {
        assert_eq!(parse(aipsim::DEFAULT_MACHINE), Ok(CostModel::default()));
        for price in PRICES {
            let model = parse(&format!("{} = 77", price.name)).unwrap();
            let (table, key) = price.name.split_once('.').unwrap();
            assert_eq!(serde_json::to_value(model).unwrap()[table][key], 77);
        }
    }
}
