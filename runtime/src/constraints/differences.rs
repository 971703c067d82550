//! `X #\= Y + C` and `all_different/1`, which have nothing to do until a variable is fixed.
//!
//! They never wait in a queue. A variable has a chain of links, which are followed when it is fixed.
//! Constraints on one pair that are posted in a row share a link, and cost as much as one.

use aipsim::{Cell, Tag};

use super::domain::Domain;
use super::integer::Int;
use super::propagator::{Cost, Kind, OPERANDS, Propagator};
use super::variable::{HUGE, LINKS, Variable, WORD, positions};
use super::{Solver, Step, require, small};

/// The greatest constant that a link holds.
pub(super) const MAX_OFFSET: i64 = 1 << 40;

/// The first operand of a group has a bit for each of its first [`WORD`] members whose value has
/// not yet been taken out of the others. The members follow from here on.
pub(super) const MEMBERS: usize = 1;
/// More constants than this leave the other members of a new group as one set.
const FEW_CONSTANTS: usize = 8;

const OFFSET: usize = 1;
const MASK: usize = 2;
const NEXT: usize = 3;

/// For each bit N of the mask, `other` differs from the link's owner plus `offset` plus N. If the
/// mask is 0, `other` is the propagator of an `all_different/1`, and `offset` the owner's place in it.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub other: Cell,
    offset: i64,
    mask: u64,
    pub origin: u32,
}

impl Link {
    pub fn group(self) -> Option<Propagator> {
        (self.mask == 0).then_some(Propagator(self.other))
    }

    /// Each C for which `other #\= Owner + C`.
    pub fn offsets(self) -> impl Iterator<Item = i64> {
        positions(self.mask).map(move |position| self.offset + position)
    }

    pub fn constraints(self) -> usize {
        self.mask.count_ones().max(1) as usize
    }
}

impl Solver<'_> {
    /// The links of a variable, newest first.
    pub(super) fn all_links(&self, x: Variable) -> impl Iterator<Item = Link> {
        let node = |cell: Cell| cell.is(Tag::Structure).then_some(cell);
        let next = move |&link: &Cell| node(self.field(link, NEXT));
        std::iter::successors(node(self.field(x.0, LINKS)), next).map(|link| {
            let [other, offset, mask, _, origin] = self.heap.memory.fields(link, 0);
            Link {
                other,
                offset: small(offset),
                mask: small(mask) as u64,
                origin: small(origin) as u32,
            }
        })
    }

    /// Those that may still have work to do.
    pub(super) fn links(&self, x: Variable) -> impl Iterator<Item = Link> {
        self.all_links(x).filter(|link| match link.group() {
            Some(group) => !self.is_entailed(group),
            None => {
                let other = Variable(link.other);
                !self.is_fixed(other) && self.resolved(other) == other
            }
        })
    }

    pub(super) fn push_link(&mut self, x: Variable, link: Link) -> Step {
        let [offset, mask, origin] =
            [link.offset, link.mask as i64, link.origin.into()].map(Cell::integer);
        let fields = [link.other, offset, mask, self.field(x.0, LINKS), origin];
        let node = self.compound(self.space.names.link, &fields)?;
        self.assign(x.0, LINKS, node);
        Ok(())
    }

    /// `Y #\= X + offset`, for two variables that are not fixed.
    pub(super) fn post_difference(&mut self, y: Variable, x: Variable, offset: i64) -> Step {
        self.add_link(x, y, offset)?;
        self.add_link(y, x, -offset)
    }

    fn add_link(&mut self, x: Variable, other: Variable, offset: i64) -> Step {
        let newest = self.field(x.0, LINKS);
        if newest.is(Tag::Structure) && self.field(newest, 0) == other.0 {
            let [base, mask, _, origin] = self.heap.memory.fields(newest, OFFSET).map(small);
            let (low, high) = (base.min(offset), offset.max(base + i64::from(mask.ilog2())));
            if high - low < WORD && origin == i64::from(self.origin) {
                let mask = mask << (base - low) | 1 << (offset - low);
                self.heap.memory.assign_integer(newest, OFFSET, low);
                self.heap.memory.assign_integer(newest, MASK, mask);
                return Ok(());
            }
        }
        let link = Link {
            other: other.0,
            offset,
            mask: 1,
            origin: self.origin,
        };
        self.push_link(x, link)?;
        self.count_constraint(x)
    }

    /// Posts `all_different/1`. The kind may be that of a constraint which has more to do.
    pub(super) fn post_group(&mut self, kind: Kind, members: &[Variable]) -> Step<Propagator> {
        if !members.is_sorted_by(|a, b| a < b) {
            let mut sorted = members.to_vec();
            sorted.sort_unstable();
            require(sorted.windows(2).all(|pair| pair[0] != pair[1]))?;
        }
        let mut values = Vec::from_iter(members.iter().filter_map(|&x| self.value(x)));
        values.sort_unstable();
        require(values.windows(2).all(|pair| pair[0] != pair[1]))?;
        let first = members.iter().zip(0..WORD);
        let open = first
            .map(|(&x, place)| i64::from(!self.is_fixed(x)) << place)
            .sum();
        let mut fields = std::mem::take(&mut self.space.agenda.fields);
        fields.clear();
        fields.extend([Cell::NIL, Cell::NIL, Cell::integer(open)]);
        fields.extend(members.iter().map(|x| x.0));
        let group = self.build(kind, Cost::Higher, &mut fields)?;
        self.space.agenda.fields = fields;
        let allowed = (values.len() > FEW_CONSTANTS)
            .then(|| Domain::of_values(values.drain(..)).complement());
        for (&x, offset) in members.iter().zip(0..) {
            if self.is_fixed(x) {
                continue;
            }
            let (other, origin) = (group.0, self.origin);
            self.join_group(
                x,
                Link {
                    other,
                    offset,
                    mask: 0,
                    origin,
                },
            )?;
            self.words += values.len();
            values
                .iter()
                .try_for_each(|it| self.remove_exactly(x, it))?;
            allowed.iter().try_for_each(|it| self.restrict(x, it))?;
        }
        Ok(group)
    }

    pub(super) fn join_group(&mut self, x: Variable, link: Link) -> Step {
        self.push_link(x, link)?;
        self.count_constraint(x)
    }

    /// Takes the member at a place out of a group, and acts on the members that are left.
    #[inline(always)]
    fn leave_group(
        &mut self,
        group: Propagator,
        place: i64,
        mut action: impl FnMut(&mut Self, Variable) -> Step,
    ) -> Step {
        let mut left = small(self.operand(group, 0));
        if place < WORD {
            left &= !(1 << place);
            self.heap.memory.assign_integer(group.0, OPERANDS, left);
        }
        for other in positions(left as u64) {
            self.words += 1;
            action(
                self,
                Variable(self.operand(group, MEMBERS + other as usize)),
            )?;
        }
        for index in MEMBERS + WORD as usize..self.operand_count(group) {
            if index != MEMBERS + place as usize {
                self.words += 1;
                action(self, Variable(self.operand(group, index)))?;
            }
        }
        Ok(())
    }

    /// Follows the links of a variable that has been fixed, given its value unless it is wide.
    #[inline(always)]
    pub(super) fn follow_links(&mut self, x: Variable, value: Option<i64>) -> Step {
        let mut link = self.field(x.0, LINKS);
        if link == Cell::NIL {
            return Ok(());
        }
        let is_plain = |value: &i64| value.abs() < HUGE / 2 && self.tally.is_none();
        let Some(value) = value.filter(is_plain) else {
            return self.follow_links_slowly(x);
        };
        while link.is(Tag::Structure) {
            let [other, offset, mask, next] = self.heap.memory.fields(link, 0);
            self.words += 1;
            match small(mask) as u64 {
                0 => self.leave_group(
                    Propagator(other),
                    small(offset),
                    #[inline(always)]
                    |it, y| it.remove(y, value),
                )?,
                mask => self.remove_window(Variable(other), value + small(offset), mask)?,
            }
            link = next;
        }
        Ok(())
    }

    /// The same for a value of any size, and with an account for the profile.
    #[cold]
    fn follow_links_slowly(&mut self, x: Variable) -> Step {
        let value = self.exact_bounds(x).0;
        for link in Vec::from_iter(self.all_links(x)) {
            let (before, other) = (self.words, Variable(link.other));
            self.words += 1;
            let outcome = match (link.group(), value.below(HUGE / 2)) {
                (Some(group), _) => {
                    self.leave_group(group, link.offset, |it, y| it.remove_exactly(y, &value))
                }
                (None, Some(value)) => self.remove_window(other, value + link.offset, link.mask),
                (None, None) if self.resolved(other) != other => Ok(()),
                (None, None) => (link.offsets())
                    .try_for_each(|it| self.remove_exactly(other, &(&value + &Int::Small(it)))),
            };
            let kind = link.group().map_or(Kind::Difference, |it| self.kind(it));
            self.note_run(kind, link.origin, before);
            outcome?;
        }
        Ok(())
    }
}
