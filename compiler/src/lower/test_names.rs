//! The builtins that only test, by name.

use aipsim::{Condition, Tags};

use crate::ir::goal::Test;

/// The kinds of term that a type test accepts.
pub fn type_test(name: &str) -> Option<Tags> {
    Some(match name {
        "var" => Tags::VARIABLE,
        "nonvar" => !Tags::VARIABLE,
        "atom" => Tags::ATOM,
        "number" => Tags::NUMBER,
        "integer" => Tags::INTEGER | Tags::BIG,
        "float" => Tags::FLOAT,
        "atomic" => Tags::ATOMIC,
        "compound" => Tags::COMPOUND,
        "callable" => Tags::ATOM | Tags::COMPOUND,
        _ => return None,
    })
}

/// The test that a comparison of numbers or of terms makes.
pub fn comparison<T: Copy>(name: &str, left: T, right: T) -> Option<Test<T>> {
    let find = |names: [&str; 6]| Some(Condition::ALL[names.iter().position(|&it| it == name)?]);
    let numbers = find(["<", "=:=", "=<", ">", "=\\=", ">="]);
    let order = || find(["@<", "==", "@=<", "@>", "\\==", "@>="]);
    numbers
        .map(|condition| Test::Numbers(condition, left, right))
        .or_else(|| Some(Test::Order(order()?, left, right)))
}
