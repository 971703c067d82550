//! The `inline` pass: arithmetic, unification and tests become instructions (the paper's §3).
//!
//! ```text
//! put_variable    Y1, A1
//! put_structure   '+'/2, A2               load_number     A1, A1
//! unify_value     X3                =>    add_immediate   A1, 1, A1
//! unify_constant  1
//! call            is/2
//! ```

use std::rc::Rc;

use aipsim::{AluOp, Cell, Condition, Instr, Label, ProcedureKey, Reg, Tag, Tags, Terms, UnaryOp};

use crate::Passes;
use crate::clause::{Branch, Goal, Primitive, Test, Variable};
use crate::generate::{Generator, Value, ValueId};
use crate::lower::Lowering;
use crate::types::{Fact, Side};

/// What lies deeper in an expression is built on the heap and evaluated by the host.
const MAX_EXPRESSION_DEPTH: usize = 200;

impl Lowering<'_> {
    /// The in-line form of a builtin, if it has one.
    pub fn inline(&mut self, key: ProcedureKey, arguments: &[Cell]) -> Option<Goal> {
        let passes = self.setting.passes;
        if !passes.contains(Passes::INLINE) {
            return None;
        }
        let name = self.setting.atoms.text(key.functor.name());
        Some(match (name, arguments) {
            (_, &[of]) => Goal::Test(Test::Tags(type_test(name)?, of)),
            ("=", &[left, right]) => Goal::Unify(vec![(left, right)]),
            ("\\=", &[left, right]) => Goal::negation(vec![Goal::Unify(vec![(left, right)])]),
            // A bare variable is likely to hold an expression, which the routine keeps on the AIP.
            ("is", &[result, bare]) if bare.is(Tag::Ref) && passes.contains(Passes::BUILTINS) => {
                if !passes.contains(Passes::SHALLOW) {
                    return None;
                }
                let is_number = Goal::Test(Test::Tags(Tags::NUMBER, bare));
                Goal::Choice(vec![
                    Branch::when(vec![is_number], vec![Goal::Is(result, bare)]),
                    Branch::plain(vec![self.call(key, arguments.to_vec())]),
                ])
            }
            ("is", &[result, expression]) => Goal::Is(result, expression),
            (_, &[left, right]) => Goal::Test(comparison(name, left, right)?),
            _ => return None,
        })
    }
}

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

pub fn comparison<T: Copy>(name: &str, left: T, right: T) -> Option<Test<T>> {
    let find = |names: [&str; 6]| Some(Condition::ALL[names.iter().position(|&it| it == name)?]);
    let numbers = find(["<", "=:=", "=<", ">", "=\\=", ">="]);
    let order = || find(["@<", "==", "@=<", "@>", "\\==", "@>="]);
    numbers
        .map(|condition| Test::Numbers(condition, left, right))
        .or_else(|| Some(Test::Order(order()?, left, right)))
}

/// A number that the code has evaluated.
#[derive(Clone, Copy)]
enum Loaded {
    Integer(i64),
    Register(Reg),
}

impl Loaded {
    fn immediate(self) -> Option<i32> {
        match self {
            Loaded::Integer(value) => i32::try_from(value)
                .ok()
                .filter(|it| it.unsigned_abs() < 1 << 30),
            Loaded::Register(_) => None,
        }
    }
}

impl Generator<'_> {
    fn number_register(&mut self, number: Loaded) -> Reg {
        match number {
            Loaded::Register(register) => register,
            Loaded::Integer(value) => self.compute(|to| Instr::PutConstant {
                constant: Cell::integer(value),
                to,
            }),
        }
    }

    fn load_number(&mut self, side: Side) -> Loaded {
        let fact = self.state.fact(side);
        if let Some(value) = fact.key.and_then(Cell::as_integer) {
            return Loaded::Integer(value);
        }
        let id = self.side_value(side);
        if fact.is(Tags::NUMBER) {
            return Loaded::Register(self.dereferenced(id));
        }
        let from = self.register(id);
        Loaded::Register(self.compute(|to| Instr::LoadNumber { from, to }))
    }

    /// Evaluates from left to right, so that errors come in the order in which the host finds them.
    fn evaluate(&mut self, term: Cell, depth: usize) -> Loaded {
        let clause = Rc::clone(&self.clause);
        let term = clause.store.deref(term);
        let functor = clause
            .store
            .functor(term)
            .filter(|_| depth < MAX_EXPRESSION_DEPTH);
        let name = functor.map_or("", |it| self.setting.atoms.text(it.name()));
        match *clause.store.arguments(term) {
            [left, right] if let Some(&(op, _)) = AluOp::ALL.iter().find(|it| it.1 == name) => {
                let left = self.evaluate(left, depth + 1);
                let right = self.evaluate(right, depth + 1);
                self.binary(op, left, right)
            }
            [operand] if let Some(&(op, _)) = UnaryOp::ALL.iter().find(|it| it.1 == name) => {
                let operand = self.evaluate(operand, depth + 1);
                if let Loaded::Integer(value) = operand
                    && let Some(folded) = self.fold(op.on_integer(value))
                {
                    return folded;
                }
                let from = self.number_register(operand);
                Loaded::Register(self.compute(|to| Instr::AluUnary { op, from, to }))
            }
            _ if term.is(Tag::Boxed) => Loaded::Register(self.term_register(term)),
            _ => {
                let id = self.value(term);
                self.load_number(Side::Value(id))
            }
        }
    }

    fn fold(&self, result: Option<i64>) -> Option<Loaded> {
        let fits = |&value: &i64| self.has(Passes::UNFOLD) && Cell::try_integer(value).is_some();
        result.filter(fits).map(Loaded::Integer)
    }

    fn binary(&mut self, mut op: AluOp, mut left: Loaded, mut right: Loaded) -> Loaded {
        if let (Loaded::Integer(a), Loaded::Integer(b)) = (left, right)
            && let Some(folded) = self.fold(op.on_integers(a, b))
        {
            return folded;
        }
        if matches!(op, AluOp::Add | AluOp::Multiply) && left.immediate().is_some() {
            (left, right) = (right, left);
        }
        if let (AluOp::Mod, Loaded::Integer(divisor @ 1..)) = (op, right)
            && divisor.count_ones() == 1
            && self.has(Passes::UNFOLD)
        {
            (op, right) = (AluOp::And, Loaded::Integer(divisor - 1));
        }
        let left = self.number_register(left);
        let to = self.new_register();
        let instr = match (op, right.immediate()) {
            (AluOp::Add, Some(right)) => Instr::AddImmediate { left, right, to },
            // Adding zero to -0.0 would change its sign.
            (AluOp::Subtract, Some(right)) if right != 0 => Instr::AddImmediate {
                left,
                right: -right,
                to,
            },
            (_, Some(right)) => Instr::AluImmediate {
                op,
                left,
                right,
                to,
            },
            (_, None) => match (op, self.number_register(right)) {
                (AluOp::Add, right) => Instr::Add { left, right, to },
                (AluOp::Subtract, right) => Instr::Subtract { left, right, to },
                (_, right) => Instr::Alu {
                    op,
                    left,
                    right,
                    to,
                },
            },
        };
        self.emit(instr);
        Loaded::Register(to)
    }

    pub fn is(&mut self, result: Cell, expression: Cell) {
        let id = match self.evaluate(expression, 0) {
            Loaded::Integer(value) => self.state.add(Value::constant(Cell::integer(value))),
            Loaded::Register(register) => self.result(register, Tags::NUMBER.into()),
        };
        self.unify_values(vec![(id, result)]);
    }

    fn side_value(&mut self, side: Side) -> ValueId {
        match side {
            Side::Value(id) => id,
            Side::Constant(constant) => self.value(constant),
        }
    }

    /// The operand that a term is, if it needs no code.
    fn side(&self, term: Cell) -> Option<Side> {
        let term = self.clause.store.deref(term);
        let is_constant = term.is(Tag::Atom) || term.is(Tag::Integer);
        self.known_value(term)
            .map(Side::Value)
            .or(is_constant.then_some(Side::Constant(term)))
    }

    pub fn test(&mut self, test: Test<Cell>) {
        if let Some(test) = test.try_map(|term| self.side(term)) {
            return self.test_sides(test);
        }
        match test {
            Test::Tags(tags, of) => {
                let fact = match self.unset_variable(of) {
                    Some(_) => Tags::VARIABLE.into(),
                    None => Fact::of_term(&self.clause.store, of),
                };
                if !fact.is(tags) {
                    self.fail();
                }
            }
            Test::Numbers(condition, left, right) => {
                let (left, right) = (self.evaluate(left, 0), self.evaluate(right, 0));
                if let (Loaded::Integer(a), Loaded::Integer(b)) = (left, right) {
                    let [a, b] = [a, b].map(|it| Side::Constant(Cell::integer(it)));
                    return self.test_sides(Test::Numbers(condition, a, b));
                }
                let instr = self.compare_numbers(condition, left, right);
                self.emit_test(instr, None);
            }
            Test::Order(condition, left, right) => {
                let [left, right] = [left, right].map(|it| Side::Value(self.value(it)));
                self.test_sides(Test::Order(condition, left, right));
            }
        }
    }

    pub fn test_sides(&mut self, test: Test<Side>) {
        match self.state.decide(test) {
            Some(true) => {}
            Some(false) => self.fail(),
            None => {
                let remembered = self.has(Passes::TYPES).then_some(test);
                let instr = self.test_instruction(test, remembered.is_some());
                self.emit_test(instr, remembered);
            }
        }
    }

    fn emit_test(&mut self, mut instr: Instr, remembered: Option<Test<Side>>) {
        let otherwise = self.exit(remembered);
        instr.labels_mut(|label| *label = otherwise);
        self.emit(instr);
        if let Some(test) = remembered {
            self.state.assume(test, true);
        }
    }

    /// Loads the operands of a test, and gives its instruction, whose label is yet to be set.
    pub fn test_instruction(&mut self, test: Test<Side>, may_dereference: bool) -> Instr {
        let otherwise = Label::FAIL;
        match test {
            Test::Tags(tags, side) => {
                let id = self.side_value(side);
                let on = self.register(id);
                if !may_dereference || self.state[id].dereferenced || self.attempt.is_some() {
                    return Instr::TestTag {
                        tags,
                        of: on,
                        otherwise,
                    };
                }
                self.state.learn_dereferenced(id);
                Instr::SwitchOnTag {
                    tags,
                    on,
                    otherwise,
                }
            }
            Test::Numbers(condition, left, right) => {
                let (left, right) = (self.load_number(left), self.load_number(right));
                self.compare_numbers(condition, left, right)
            }
            Test::Order(condition, left, right) => {
                let constant = |side| self.state.fact(side).constant();
                let with_constant = constant(right)
                    .zip(Some(left))
                    .or(constant(left).zip(Some(right)));
                let mut register = |side| {
                    let id = self.side_value(side);
                    self.register(id)
                };
                match (condition, with_constant) {
                    (Condition::Equal, Some((constant, of))) => Instr::TestConstant {
                        constant,
                        of: register(of),
                        otherwise,
                    },
                    (Condition::NotEqual, Some((constant, of))) => Instr::TestNotConstant {
                        constant,
                        of: register(of),
                        otherwise,
                    },
                    _ => Instr::TestOrder {
                        condition,
                        left: register(left),
                        right: register(right),
                        otherwise,
                    },
                }
            }
        }
    }

    fn compare_numbers(&mut self, condition: Condition, left: Loaded, right: Loaded) -> Instr {
        let otherwise = Label::FAIL;
        let (condition, left, right) = match left.immediate() {
            Some(_) => (condition.swapped(), right, left),
            None => (condition, left, right),
        };
        let left = self.number_register(left);
        match right.immediate() {
            Some(right) => Instr::TestImmediate {
                condition,
                left,
                right,
                otherwise,
            },
            None => Instr::TestNumbers {
                condition,
                left,
                right: self.number_register(right),
                otherwise,
            },
        }
    }

    fn operand(&mut self, term: Cell) -> Reg {
        let id = self.value(term);
        self.dereferenced(id)
    }

    pub fn primitive(&mut self, primitive: Primitive, result: Variable) {
        let to = self.new_register();
        let (mut instr, tags) = match primitive {
            Primitive::Name(of) => {
                let is_compound = self
                    .known_value(of)
                    .is_some_and(|it| self.state[it].fact.is(Tags::COMPOUND));
                let tags = if is_compound {
                    Tags::ATOM
                } else {
                    Tags::ATOMIC
                };
                (
                    Instr::LoadName {
                        from: self.operand(of),
                        to,
                    },
                    Some(tags),
                )
            }
            Primitive::Arity(of) => (
                Instr::LoadArity {
                    from: self.operand(of),
                    to,
                },
                Some(Tags::INTEGER),
            ),
            Primitive::Make { name, arity } => {
                let (name, arity) = (self.operand(name), self.operand(arity));
                (Instr::PutFunctor { name, arity, to }, Some(Tags::COMPOUND))
            }
            Primitive::Argument { index, of } => {
                let (index, from) = (self.operand(index), self.operand(of));
                (
                    Instr::LoadArgument {
                        from,
                        index,
                        to,
                        otherwise: Label::FAIL,
                    },
                    None,
                )
            }
            Primitive::Compare(left, right) => {
                let (left, right) = (self.term_register(left), self.term_register(right));
                (Instr::CompareTerms { left, right, to }, Some(Tags::ATOM))
            }
        };
        instr.labels_mut(|label| *label = self.exit(None));
        self.emit(instr);
        let id = match tags {
            Some(tags) => self.result(to, tags.into()),
            None => self.state.add(Value::in_register(to)),
        };
        self.state.define(result, id);
    }

    pub fn ask_host(&mut self, key: ProcedureKey, arguments: [Cell; 3]) {
        let [first, second, third] = arguments.map(|it| self.term_register(it));
        let callee = self.pools.callee(key);
        self.emit_binding(Instr::AskHost {
            callee,
            first,
            second,
            third,
        });
        self.settle();
    }
}
