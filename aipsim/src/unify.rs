//! Unification and the standard order: the two operations that walk a pair of terms.
//!
//! Both count the data words that they handle, which is what the AIP is charged. Both end on
//! cyclic terms.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use crate::{Address, Atoms, BoxHeader, BoxKind, CELL_BYTES, Cell, Functor, State, Tag, Terms};

/// A run of arguments that is still to be walked.
#[derive(Clone, Copy)]
pub(crate) struct Pairs {
    left: Address,
    right: Address,
    count: usize,
}

/// Putting a run on the push-down list, or taking it off, handles this many words.
const PAIRS_WORDS: u64 = 3;

/// After this many words, a walk starts to remember pairs of compounds, and enters none of them again.
const WORDS_BEFORE_MEMO: u64 = 1 << 22;
/// It remembers one pair in so many, which is enough to end it and takes less room than the terms.
const PAIRS_PER_MEMO: usize = 8;
/// The stack of a walk keeps room for so many entries afterwards.
const KEPT_PAIRS: usize = 1 << 16;

/// What a walk makes of one pair of dereferenced, different cells.
enum Step<T> {
    Same,
    Stop(T),
    Enter(Pairs),
}

/// Where a walk stands: the pair in hand, the rest of its run, and the words handled so far.
#[derive(Clone, Copy)]
struct Position {
    left: Cell,
    right: Cell,
    run: Pairs,
    words: u64,
}

impl State {
    /// Gives what `step` has stopped at, if anything, and the words handled.
    #[inline(always)]
    fn walk<T>(
        &mut self,
        (left, right): (Cell, Cell),
        step: impl Fn(&mut State, Cell, Cell, &mut u64) -> Step<T> + Copy,
    ) -> (Option<T>, u64) {
        let run = Pairs {
            left: Address(0),
            right: Address(0),
            count: 0,
        };
        // Nearly every walk ends in this first copy of the loop, which allocates nothing.
        let quick = |state: &mut State, place: &Position| {
            let roomy = state.pending.len() < state.pending.capacity();
            (roomy && place.words <= WORDS_BEFORE_MEMO).then_some(true)
        };
        self.walk_from(
            Position {
                left,
                right,
                run,
                words: 0,
            },
            step,
            quick,
        )
        .unwrap_or_else(|place| self.walk_far(place, step))
    }

    #[cold]
    #[inline(never)]
    fn walk_far<T>(
        &mut self,
        place: Position,
        step: impl Fn(&mut State, Cell, Cell, &mut u64) -> Step<T>,
    ) -> (Option<T>, u64) {
        let (mut remembered, mut entered) = (FxHashSet::default(), 0);
        let is_new = |state: &mut State, place: &Position| {
            let pending = &mut state.pending;
            if pending.len() == pending.capacity() {
                pending.reserve_exact(pending.len() / 4 + 64);
            }
            let pair = (place.left, place.right);
            if place.words <= WORDS_BEFORE_MEMO {
                return Some(true);
            } else if remembered.contains(&pair) {
                return Some(false);
            }
            entered += 1;
            if entered % PAIRS_PER_MEMO == 0 {
                remembered.insert(pair);
            }
            Some(true)
        };
        let Ok(outcome) = self.walk_from(place, step, is_new) else {
            unreachable!("it never gives up");
        };
        // The next deep walk may be another kind's, which needs these addresses.
        self.pending.shrink_to(KEPT_PAIRS);
        outcome
    }

    /// `enters` says whether to go into a pair of compounds, or with `None` gives up before it.
    #[inline(always)]
    fn walk_from<T>(
        &mut self,
        mut at: Position,
        step: impl Fn(&mut State, Cell, Cell, &mut u64) -> Step<T>,
        mut enters: impl FnMut(&mut State, &Position) -> Option<bool>,
    ) -> Result<(Option<T>, u64), Position> {
        loop {
            at.left = self.deref_counting(at.left, &mut at.words);
            at.right = self.deref_counting(at.right, &mut at.words);
            if at.left != at.right {
                let before = at;
                match step(self, at.left, at.right, &mut at.words) {
                    Step::Same => {}
                    Step::Stop(outcome) => {
                        self.pending.clear();
                        return Ok((Some(outcome), at.words));
                    }
                    Step::Enter(arguments) => {
                        if enters(self, &before).ok_or(before)? {
                            if at.run.count > 0 {
                                self.pending.push(at.run);
                                at.words += PAIRS_WORDS;
                            }
                            at.run = arguments;
                        }
                    }
                }
            }
            if at.run.count == 0 {
                let Some(run) = self.pending.pop() else {
                    return Ok((None, at.words));
                };
                at.run = run;
                at.words += PAIRS_WORDS;
            }
            (at.left, at.right) = (self.load(at.run.left), self.load(at.run.right));
            at.words += 2;
            at.run = Pairs {
                left: at.run.left.plus(1),
                right: at.run.right.plus(1),
                count: at.run.count - 1,
            };
        }
    }

    /// Unifies two terms. Gives whether they unify, and the words handled.
    #[inline(never)]
    pub fn unify(&mut self, left: Cell, right: Cell) -> (bool, u64) {
        self.unify_in_line(left, right)
    }

    #[inline(always)]
    pub(crate) fn unify_in_line(&mut self, left: Cell, right: Cell) -> (bool, u64) {
        let (clash, words) = self.walk(
            (left, right),
            #[inline(always)]
            |state, left, right, words| state.unify_step(left, right, words),
        );
        (clash.is_none(), words)
    }

    #[inline(always)]
    fn unify_step(&mut self, left: Cell, right: Cell, words: &mut u64) -> Step<()> {
        if left.is(Tag::Ref) || right.is(Tag::Ref) {
            *words += self.bind_either(left, right);
            return Step::Same;
        }
        let (at_left, at_right) = (left.address(), right.address());
        if left.tag() != right.tag() {
            Step::Stop(())
        } else if left.is(Tag::List) {
            Step::Enter(Pairs {
                left: at_left,
                right: at_right,
                count: 2,
            })
        } else if left.is(Tag::Structure) {
            *words += 2;
            let functor = self.load(at_left);
            if functor != self.load(at_right) {
                return Step::Stop(());
            }
            let count = Functor::from_cell(functor).arity();
            Step::Enter(Pairs {
                left: at_left.plus(1),
                right: at_right.plus(1),
                count,
            })
        } else if left.is(Tag::Boxed) {
            let (left, right) = (self.boxed(left), self.boxed(right));
            *words += 2 * left.len().min(right.len()) as u64;
            // The headers hold the lengths. A loop in line keeps this function free of calls.
            if left.iter().zip(right).all(|(left, right)| left == right) {
                Step::Same
            } else {
                Step::Stop(())
            }
        } else {
            Step::Stop(())
        }
    }

    /// Binds one of two different dereferenced cells, at least one of them a variable. Of two
    /// variables it binds the newer, so that nothing refers to what may be popped before it.
    #[inline(always)]
    pub fn bind_either(&mut self, left: Cell, right: Cell) -> u64 {
        let bind_left = !right.is(Tag::Ref)
            || left.is(Tag::Ref) && self.is_newer(left.address(), right.address());
        if bind_left {
            self.bind(left.address(), right)
        } else {
            self.bind(right.address(), left)
        }
    }

    #[inline(always)]
    fn is_newer(&self, one: Address, other: Address) -> bool {
        (one > other) != self.on_stack(one.min(other))
    }

    /// Compares in the standard order: variables, numbers, strings, atoms, compounds. Gives the
    /// order and the words handled.
    #[inline(never)]
    pub fn compare(&mut self, atoms: &Atoms, left: Cell, right: Cell) -> (Ordering, u64) {
        let (order, words) = self.walk(
            (left, right),
            #[inline(always)]
            |state, left, right, words| {
                state.compare_step(left, right, words, |left, right, words| {
                    let (left, right) = (atoms.text(left), atoms.text(right));
                    *words += 2 * (1 + left.len().min(right.len()) / CELL_BYTES) as u64;
                    left.cmp(right)
                })
            },
        );
        (order.unwrap_or(Ordering::Equal), words)
    }

    /// Like [`State::compare`], when the words that dereferenced the two terms are paid for.
    #[inline(always)]
    pub(crate) fn compare_dereferenced(
        &mut self,
        atoms: &Atoms,
        left: Cell,
        right: Cell,
    ) -> (Ordering, u64) {
        let (order, words) = self.compare(atoms, left, right);
        (
            order,
            words - u64::from(left.is(Tag::Ref)) - u64::from(right.is(Tag::Ref)),
        )
    }

    /// Whether two terms are identical, and the words handled. It reads no atom's name.
    #[inline(never)]
    pub fn identical(&mut self, left: Cell, right: Cell) -> (bool, u64) {
        let (order, words) = self.walk(
            (left, right),
            #[inline(always)]
            |state, left, right, words| {
                state.compare_step(left, right, words, |left, right, _| left.cmp(&right))
            },
        );
        (order.is_none(), words)
    }

    #[inline(always)]
    fn compare_step(
        &self,
        left: Cell,
        right: Cell,
        words: &mut u64,
        names: impl Fn(crate::Atom, crate::Atom, &mut u64) -> Ordering,
    ) -> Step<Ordering> {
        if let (Some(left), Some(right)) = (left.as_integer(), right.as_integer()) {
            return Step::Stop(left.cmp(&right));
        }
        let rank = |term: Cell| match term.tag() {
            Tag::Ref => 0,
            Tag::Integer | Tag::Boxed => 1,
            Tag::Atom => 2,
            _ => 3,
        };
        let order = match (rank(left), rank(right)) {
            (0, 0) if self.is_newer(left.address(), right.address()) => Ordering::Greater,
            (0, 0) => Ordering::Less,
            (1, 1) => self.compare_boxed(left, right, words),
            (2.., 2..) if rank(left) == rank(right) => {
                *words += u64::from(left.is(Tag::Structure)) + u64::from(right.is(Tag::Structure));
                let functor = |term: Cell| self.functor(term).expect("an atom or a compound");
                let (one, other) = (functor(left), functor(right));
                if one == other {
                    let first =
                        |term: Cell| term.address().plus(usize::from(term.is(Tag::Structure)));
                    return Step::Enter(Pairs {
                        left: first(left),
                        right: first(right),
                        count: one.arity(),
                    });
                }
                one.arity()
                    .cmp(&other.arity())
                    .then_with(|| names(one.name(), other.name(), words))
            }
            (one, other) => one.cmp(&other),
        };
        if order.is_eq() {
            Step::Same
        } else {
            Step::Stop(order)
        }
    }

    /// The value of a dereferenced term, if it is a float.
    #[inline(always)]
    pub(crate) fn float(&self, term: Cell) -> Option<f64> {
        (term.is(Tag::Boxed) && self.load(term.address()) == BoxHeader::FLOAT.0)
            .then(|| f64::from_bits(self.load(term.address().plus(1)).0))
    }

    /// The words that reading a dereferenced number takes.
    pub(crate) fn number_words(&self, number: Cell) -> u64 {
        if number.is(Tag::Boxed) {
            self.boxed(number).len() as u64
        } else {
            0
        }
    }

    /// Compares two terms of which each is a number or a string.
    #[inline(never)]
    fn compare_boxed(&self, left: Cell, right: Cell, words: &mut u64) -> Ordering {
        match (self.string(left), self.string(right)) {
            (None, None) => *words += self.number_words(left) + self.number_words(right),
            (Some(left), Some(right)) => {
                *words += 2 * (2 + left.text.len().min(right.text.len()) / CELL_BYTES) as u64;
                return left.text.cmp(right.text);
            }
            (left, right) => {
                *words += 1;
                return left.is_some().cmp(&right.is_some());
            }
        }
        match (self.float(left), self.float(right)) {
            (Some(left), Some(right)) => left.total_cmp(&right),
            (Some(float), None) => self.float_against_integer(float, right),
            (None, Some(float)) => self.float_against_integer(float, left).reverse(),
            (None, None) => {
                let digits = |integer| self.digits(integer).expect("an integer");
                digits(left).compare(&digits(right))
            }
        }
    }

    /// ISO has every float before every integer. SWI-Prolog goes by value, and then by that rule.
    fn float_against_integer(&self, float: f64, integer: Cell) -> Ordering {
        if !self.dialect.is_swi() {
            return Ordering::Less;
        }
        let value = self.number(integer).expect("an integer").to_float();
        let by_value = float.total_cmp(&value.clamp(f64::MIN, f64::MAX));
        by_value.then(Ordering::Less)
    }

    /// The kind of a dereferenced term whose tag is [`Tag::Boxed`].
    #[inline(always)]
    pub(crate) fn box_kind(&self, term: Cell) -> BoxKind {
        BoxHeader(self.load(term.address())).kind()
    }
}
