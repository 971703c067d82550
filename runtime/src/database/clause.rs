//! A stored clause, and the quick test of whether its head may match a call.

use aip_compiler::SourceClause;
use aipsim::{CELL_BYTES, Cell, Record, Tag, Terms, switch_key};

use crate::heap::Heap;
use crate::sources::Origin;

/// How many subterms inside the arguments the test compares, at most.
const MAX_COMPARED: usize = 48;

/// What a clause was written as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    #[default]
    Plain,
    /// `Head => Body`. In place of a body it has a term of four parts: the head and the body that a call
    /// runs, the body that `clause/2` gives, and 1 if that starts with a guard or else 0.
    Rule,
    /// The clause that is added behind the rules to raise the error. Only calls see it.
    NoMatch,
}

/// A stored clause. Its body is a valid one, and `true` for a fact.
#[derive(Clone, Debug, Default)]
pub struct Clause {
    pub record: Record,
    pub head: Cell,
    pub body: Cell,
    pub origin: Option<Origin>,
    /// Whether its record shares no subterm, so that a walk takes time by the record's size.
    pub(super) is_tree: bool,
    pub(crate) form: Form,
    /// The generation of its birth, negated if it was added at the front. So of two clauses, the
    /// one with the lower number comes first.
    pub(super) order: i64,
    pub(super) death: u64,
}

const _: () = assert!(size_of::<Clause>() == 80);

impl Clause {
    pub(crate) fn new(record: Record, head: Cell, body: Cell, origin: Option<Origin>) -> Clause {
        Clause {
            record,
            head,
            body,
            origin,
            ..Clause::default()
        }
    }

    /// The clause as the compiler takes it.
    pub(super) fn source(&self) -> SourceClause<'_> {
        let [head, body] = self.as_run();
        SourceClause {
            record: &self.record,
            head,
            body,
            pattern: self.head,
        }
    }

    /// The head and the body that a call runs.
    #[inline(always)]
    pub(super) fn as_run(&self) -> [Cell; 2] {
        match self.form {
            Form::Rule => [0, 1].map(|part| self.record.argument(self.body, part)),
            Form::Plain | Form::NoMatch => [self.head, self.body],
        }
    }

    /// The head and the body that `clause/2` gives.
    #[inline(always)]
    pub(crate) fn as_shown(&self) -> [Cell; 2] {
        match self.form {
            Form::Rule => [self.head, self.record.argument(self.body, 2)],
            Form::Plain | Form::NoMatch => [self.head, self.body],
        }
    }

    /// Whether it is a rule `Head, Guard => Body`.
    pub(crate) fn has_guard(&self) -> bool {
        self.form == Form::Rule && self.record.argument(self.body, 3) == Cell::integer(1)
    }

    /// Its memory, with its place in the chain of all clauses and the allocator's share.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Clause>() + 32 + self.record.cells.len() * CELL_BYTES
    }

    #[inline(always)]
    pub(super) fn birth(&self) -> u64 {
        self.order.unsigned_abs()
    }

    #[inline(always)]
    pub(super) fn arguments(&self) -> &[Cell] {
        self.record.arguments(self.head)
    }

    /// Whether the tops of the arguments agree with those that a call binds.
    #[inline(always)]
    pub(super) fn has_tops(&self, tops: &Tops) -> bool {
        if tops.count == 0 {
            return true;
        }
        let arguments = self.arguments();
        for &(position, key) in tops.bound() {
            let own = arguments[position];
            if own != key && switch_key(&self.record, own).is_some_and(|own| own != key) {
                return false;
            }
        }
        true
    }

    /// Whether the insides of those arguments agree too, as far as they are compared.
    #[inline]
    pub(super) fn has_insides(&self, tops: &Tops, heap: &Heap) -> bool {
        let (arguments, registers) = (self.arguments(), heap.memory.registers());
        let mut left = MAX_COMPARED;
        tops.bound().iter().all(|&(position, key)| {
            !key.is(Tag::Functor)
                || self.has_parts(arguments[position], heap, registers[position], &mut left)
        })
    }

    /// Compares the arguments of two terms. `left` bounds the work, and so the recursion.
    fn has_parts(&self, own: Cell, heap: &Heap, term: Cell, left: &mut usize) -> bool {
        for (&own, &part) in self.record.arguments(own).iter().zip(heap.arguments(term)) {
            if *left == 0 {
                break;
            }
            *left -= 1;
            let part = heap.deref(part);
            if let (Some(key), Some(wanted)) =
                (switch_key(&self.record, own), switch_key(heap, part))
                && (key != wanted || own.is_compound() && !self.has_parts(own, heap, part, left))
            {
                return false;
            }
        }
        true
    }
}

/// The positions and keys of the first arguments that a call binds.
pub(super) struct Tops {
    keys: [(usize, Cell); 6],
    count: usize,
    pub has_compound: bool,
}

impl Tops {
    pub const NONE: Tops = Tops {
        keys: [(0, Cell(0)); 6],
        count: 0,
        has_compound: false,
    };

    /// Reads the first registers. It works in place, since moving the result would take as long.
    #[inline(always)]
    pub fn read(&mut self, heap: &Heap, arity: usize) {
        for position in 0..arity {
            if let Some(key) = heap.memory.register_key(position)
                && let Some(place) = self.keys.get_mut(self.count)
            {
                *place = (position, key);
                self.count += 1;
                self.has_compound |= key.is(Tag::Functor);
            }
        }
    }

    #[inline(always)]
    fn bound(&self) -> &[(usize, Cell)] {
        &self.keys[..self.count]
    }
}
