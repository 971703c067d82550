//! What the proof knows at one point of the code.

use std::collections::BTreeMap;

use aipsim::{Cell, Condition, Functor, Reg, Slot, Tag, Tags};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Proof, Unproved};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Holder {
    Register(u32),
    Slot(u32),
}

impl From<Reg> for Holder {
    fn from(reg: Reg) -> Holder {
        Holder::Register(reg.0)
    }
}

impl From<Slot> for Holder {
    fn from(slot: Slot) -> Holder {
        Holder::Slot(slot.0)
    }
}

/// What a term may be, once it is dereferenced. It has no tags on a path that cannot be taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Shape {
    pub tags: Tags,
    /// Its functor, if it is a structure.
    pub functor: Option<Functor>,
    /// Its least and greatest value, if it is an unboxed integer.
    pub range: (i64, i64),
}

impl From<Tags> for Shape {
    fn from(tags: Tags) -> Shape {
        Shape {
            tags,
            functor: None,
            range: (Cell::MIN_INTEGER, Cell::MAX_INTEGER),
        }
    }
}

impl From<Functor> for Shape {
    fn from(functor: Functor) -> Shape {
        Shape {
            functor: Some(functor),
            ..Tags::STRUCTURE.into()
        }
    }
}

impl Shape {
    /// What a constant, or the key of a switch, tells.
    pub fn of_key(key: Cell) -> Shape {
        match (key.tag(), key.as_integer()) {
            (_, Some(value)) => Shape {
                range: (value, value),
                ..Tags::INTEGER.into()
            },
            (Tag::Atom, _) => Tags::ATOM.into(),
            (Tag::Boxed, _) => Tags::BOXED.into(),
            (Tag::Functor, _) => Functor::from_cell(key).into(),
            _ => Tags::all().into(),
        }
    }

    pub fn is(self, tags: Tags) -> bool {
        tags.contains(self.tags)
    }

    pub fn is_bound(self) -> bool {
        !self.tags.contains(Tags::VARIABLE)
    }

    /// This number, given the outcome of comparing it with an integer.
    pub fn compared(self, condition: Condition, with: i64, passed: bool) -> Shape {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let allows = |order| condition.holds(order) == passed;
        let (mut least, mut greatest) = self.range;
        if !allows(Less) || least == with {
            least = least.max(with + i64::from(!allows(Equal)));
        }
        if !allows(Greater) || greatest == with {
            greatest = greatest.min(with - i64::from(!allows(Equal)));
        }
        Shape {
            range: (least, greatest),
            ..self
        }
    }

    fn and(self, other: Shape) -> Shape {
        Shape {
            tags: self.tags & other.tags,
            functor: other.functor.or(self.functor),
            range: (
                self.range.0.max(other.range.0),
                self.range.1.min(other.range.1),
            ),
        }
    }

    fn or(self, other: Shape) -> Shape {
        // A side that cannot be of a kind has no say in the details of that kind.
        let sides = |tags: Tags| match (self.tags.contains(tags), other.tags.contains(tags)) {
            (true, true) => (self, other),
            (false, true) => (other, other),
            (_, false) => (self, self),
        };
        let (structures, integers) = (sides(Tags::STRUCTURE), sides(Tags::INTEGER));
        let (one, another) = (integers.0.range, integers.1.range);
        Shape {
            tags: self.tags | other.tags,
            functor: structures
                .0
                .functor
                .filter(|&it| structures.1.functor == Some(it)),
            range: (one.0.min(another.0), one.1.max(another.1)),
        }
    }
}

/// The youngest memory that a reference may point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Area {
    Heap,
    CallersEnvironment,
    OwnEnvironment,
}

/// A choice point that may be cut back to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Level {
    /// A level that was saved later has a greater number. That of B0 is 0.
    pub age: u32,
    /// Whether this clause pushed it.
    pub is_own: bool,
}

/// What a register or a slot holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Value {
    /// Values with the same number dereference to the same term.
    term: u32,
    pub shape: Shape,
    /// Whether the cell is the term itself, if the term is bound.
    pub is_direct: bool,
    area: Area,
    /// Whether it has been seen to be bound. It then leads to no variable on the stack, even after
    /// an assignment.
    was_bound: bool,
    pub level: Option<Level>,
}

impl Value {
    /// Whether the cell is a bound term, and no reference to one.
    pub fn is_plain(&self) -> bool {
        self.is_direct && self.shape.is_bound()
    }

    pub fn area(&self) -> Area {
        if self.is_plain() {
            Area::Heap
        } else {
            self.area
        }
    }

    pub fn dereferenced(self) -> Value {
        let area = if self.was_bound {
            Area::Heap
        } else {
            self.area
        };
        Value {
            is_direct: true,
            area,
            ..self
        }
    }

    /// The same, once a variable of the clause's own environment has been moved to the heap.
    pub fn safe(self) -> Value {
        let value = self.dereferenced();
        Value {
            area: value.area.min(Area::CallersEnvironment),
            ..value
        }
    }

    pub fn narrow(&mut self, shape: Shape) {
        self.shape = self.shape.and(shape);
        self.was_bound |= self.shape.is_bound();
    }

    fn forget(&mut self) {
        (self.shape, self.is_direct) = (Tags::all().into(), false);
    }
}

/// The registers and slots that are safe to read.
#[derive(Clone, Default)]
pub(super) struct Knowledge {
    values: BTreeMap<Holder, Value>,
    /// The greatest number that a term has had.
    terms: u32,
    /// Whether the arguments of a new compound term are being written.
    pub is_writing: bool,
    /// Whether a woken goal may have left choice points that the end of the attempt removes.
    pub is_interrupted: bool,
}

impl Knowledge {
    pub fn entry(arity: usize) -> Knowledge {
        let mut known = Knowledge::default();
        for number in 0..arity as u32 {
            let argument = known.unknown(Area::CallersEnvironment);
            known.set(Reg(number), argument);
        }
        known
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// A new value, of which only the area is known.
    pub fn unknown(&mut self, area: Area) -> Value {
        self.terms += 1;
        Value {
            term: self.terms,
            shape: Tags::all().into(),
            is_direct: false,
            area,
            was_bound: false,
            level: None,
        }
    }

    pub fn get(&self, holder: impl Into<Holder>) -> Proof<Value> {
        self.values.get(&holder.into()).copied().ok_or(Unproved)
    }

    pub fn set(&mut self, holder: impl Into<Holder>, value: Value) {
        self.values.insert(holder.into(), value);
    }

    /// Sets a holder to a term that an instruction has made.
    pub fn make(&mut self, holder: impl Into<Holder>, shape: impl Into<Shape>) {
        let mut value = self.unknown(Area::Heap).dereferenced();
        value.narrow(shape.into());
        self.set(holder, value);
    }

    /// Sets a holder to a cell that was read from the heap.
    pub fn load(&mut self, holder: impl Into<Holder>) {
        let value = self.unknown(Area::Heap);
        self.set(holder, value);
    }

    /// Notes what a test has shown of a term, for every holder of it.
    pub fn learn(&mut self, holder: impl Into<Holder>, shape: impl Into<Shape>) -> Proof {
        let (term, shape) = (self.get(holder)?.term, shape.into());
        let same = self.values.values_mut().filter(|it| it.term == term);
        same.for_each(|value| value.narrow(shape));
        Ok(())
    }

    /// Any variable may have been bound.
    pub fn forget_unbound(&mut self) {
        let open = self.values.values_mut().filter(|it| !it.shape.is_bound());
        open.for_each(Value::forget);
    }

    /// Any argument may have been assigned to, so a reference may now lead to another term.
    pub fn forget_references(&mut self) {
        for value in self.values.values_mut().filter(|it| !it.is_plain()) {
            self.terms += 1;
            value.term = self.terms;
            value.forget();
        }
    }

    pub fn lose(&mut self, holders: &FxHashSet<Holder>) {
        self.values.retain(|holder, _| !holders.contains(holder));
    }

    /// Keeps the slots and the first registers. A level in one of those is of no use any more.
    pub fn keep_registers(&mut self, count: u32) {
        self.values.retain(|holder, value| match *holder {
            Holder::Register(number) => {
                value.level = None;
                number < count
            }
            Holder::Slot(_) => true,
        });
    }

    pub fn deallocate(&mut self) {
        self.values.retain(|holder, value| {
            matches!(holder, Holder::Register(_)) && value.area() != Area::OwnEnvironment
        });
    }

    /// What a local call's target knows of the first registers.
    pub fn for_callee(&self, arity: u32) -> Knowledge {
        let mut known = self.clone();
        known.keep_registers(arity);
        known.values.retain(|holder, value| {
            value.area = value.area.min(Area::CallersEnvironment);
            matches!(holder, Holder::Register(_))
        });
        known
    }

    pub fn newest_level(&self) -> u32 {
        let levels = self.values.values().filter_map(|it| it.level);
        levels.map(|it| it.age).max().unwrap_or(0)
    }

    /// The choice points of the levels from this age on may be gone.
    pub fn lose_levels(&mut self, age: u32) {
        for value in self.values.values_mut() {
            value.level = value.level.filter(|it| it.age < age);
        }
    }

    /// Takes in another path, and tells whether less is known than before.
    pub fn merge(&mut self, other: &Knowledge) -> bool {
        let mut has_changed = other.is_interrupted && !self.is_interrupted;
        self.is_interrupted |= other.is_interrupted;
        // Two holders stay the same term only if they are so on both paths.
        let (mut numbers, mut seen) = (FxHashMap::default(), FxHashSet::default());
        self.values.retain(|holder, value| {
            let Some(theirs) = other.values.get(holder) else {
                has_changed = true;
                return false;
            };
            let term = *numbers.entry((value.term, theirs.term)).or_insert_with(|| {
                if seen.insert(value.term) {
                    return value.term;
                }
                self.terms += 1;
                self.terms
            });
            let both = Value {
                term,
                shape: value.shape.or(theirs.shape),
                is_direct: value.is_direct && theirs.is_direct,
                area: value.area().max(theirs.area()),
                was_bound: value.was_bound && theirs.was_bound,
                level: value.level.filter(|&it| theirs.level == Some(it)),
            };
            has_changed |= std::mem::replace(value, both) != both;
            true
        });
        has_changed
    }
}
