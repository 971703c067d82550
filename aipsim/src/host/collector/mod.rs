//! The collector: precise and sliding, so that it keeps the order of the heap and the lasting area.
//!
//! It marks cell by cell from the live registers and slots, which it works out from the code. Cells
//! of the stack are marked too, since they may point into the heap, but they stay where they are.

mod bitmap;
mod marks;
mod trail;

use std::rc::Rc;

use self::bitmap::Bitmap;
use self::marks::Marks;
use self::trail::KeptTrail;
use super::Memory;
use crate::memory::{choice_point, environment};
use crate::state::State;
use crate::{Address, BoxHeader, Cell, CodeAddress, CodeSpace, Instr, Site, Tag};

/// Shows a visitor each term of the AIP's memory that the host holds. The visitor may change it.
type Roots<'a> = dyn FnMut(&mut dyn FnMut(&mut Cell)) + 'a;

impl Memory {
    /// Frees all that cannot be reached from the roots, the first `arguments` registers, the
    /// continuation or a choice point. Gives the number of words that it has handled.
    pub fn collect(&mut self, code: &mut CodeSpace, arguments: usize, roots: &mut Roots) -> u64 {
        self.drop_stale_woken();
        let choices: Vec<Address> = self.choices().map(|choice| choice.level()).collect();
        let usage = self.usage();
        let trail = KeptTrail::of(&self.state, &choices);
        let mut marks = Marks::new(&self.state, self.state.lasting_top);

        roots(&mut |root| marks.term(&self.state, self.admit(*root)));
        let woken = self.state.woken.iter().map(|&pair| Cell::reference(pair));
        let held = self.state.x[..arguments]
            .iter()
            .chain(self.state.globals.values());
        for root in held.copied().chain(woken) {
            marks.term(&self.state, root);
        }
        self.mark_frames(code, &mut marks, self.state.e, self.state.cp);
        for &choice in &choices {
            self.mark_choice(code, &mut marks, choice);
        }
        trail.mark_old_values(&self.state, &mut marks);
        let live = marks.count();

        roots(&mut |root| *root = marks.moved(&self.state, *root));
        self.move_registers(&marks, arguments);
        trail.write_back(&mut self.state, &marks, &choices);
        self.move_areas(&marks, &choices);
        (2 * live + (usage.heap + usage.lasting) / 64 + usage.trail) as u64
    }

    /// Marks the slots that are live when `frame` goes on at `place`, and so on up the chain.
    fn mark_frames(
        &self,
        code: &mut CodeSpace,
        marks: &mut Marks,
        mut frame: Address,
        mut place: CodeAddress,
    ) {
        let state = &*self.state;
        // A deep recursion returns to the same place again and again.
        let mut latest: Option<(CodeAddress, Rc<Site>)> = None;
        while frame != state.stack_bottom() {
            let slots = frame.plus(environment::SLOTS);
            if self.trap_at(place).is_some() {
                marks.stack_cells(state, slots.plus(1), self.counted(slots).len());
            } else {
                let known = latest.take_if(|latest| latest.0 == place);
                let look_up = || (place, code.site(place).expect("a return address"));
                let (_, site) = latest.insert(known.unwrap_or_else(look_up));
                for slot in &site.live.slots {
                    marks.stack_cells(state, slots.plus(slot.0 as usize), 1);
                }
            }
            // The link to the parent is no term. Its mark only says that the older frames are
            // done, and sliding leaves it alone, since it looks like a reference to the stack.
            if !marks.stack.insert(frame.plus(environment::PARENT)) {
                return;
            }
            place = state.load_code(frame.plus(environment::CONTINUATION));
            frame = state.load_address(frame.plus(environment::PARENT));
        }
    }

    fn mark_choice(&self, code: &mut CodeSpace, marks: &mut Marks, choice: Address) {
        let state = &*self.state;
        let alternative = state.load_code(choice.plus(choice_point::ALTERNATIVE));
        if alternative == code.discarded() {
            return;
        }
        let saved = choice.plus(choice_point::SAVED);
        match alternative.instr().restores() {
            Some(registers) => marks.stack_cells(state, saved, registers as usize),
            None => marks.stack_cells(state, saved.plus(1), self.counted(saved).len()),
        }
        // A disjunction's alternative goes on in its own clause's environment.
        let is_branch = matches!(
            alternative.instr(),
            Instr::RetryMeElse { .. } | Instr::TrustMe { .. }
        );
        let place = if is_branch && code.site(alternative).is_some_and(|site| site.framed) {
            alternative
        } else {
            state.load_code(choice.plus(choice_point::CONTINUATION))
        };
        let frame = state.load_address(choice.plus(choice_point::ENVIRONMENT));
        self.mark_frames(code, marks, frame, place);
    }

    fn move_registers(&mut self, marks: &Marks, arguments: usize) {
        for number in 0..arguments {
            self.state.x[number] = marks.moved(&self.state, self.state.x[number]);
        }
        for position in 0..self.state.globals.len() {
            self.state.globals[position] = marks.moved(&self.state, self.state.globals[position]);
        }
        for pair in &mut self.state.woken {
            *pair = marks.lasting.moved(*pair);
        }
    }

    fn move_areas(&mut self, marks: &Marks, choices: &[Address]) {
        let state = &mut *self.state;
        marks.stack.for_each(|address| {
            state.store(address, marks.moved(state, state.load(address)));
        });
        state.lasting_top = slide(state, marks, &marks.lasting, state.areas.lasting);
        state.h = slide(state, marks, &marks.heap, state.areas.heap);
        for choice in choices {
            let place = choice.plus(choice_point::HEAP);
            state.store_address(place, marks.heap.moved(state.load_address(place)));
        }
        state.set_choice(state.b);
    }
}

/// Moves the live cells of an area down to its start, and gives its new top.
fn slide(state: &mut State, marks: &Marks, live: &Bitmap, start: Address) -> Address {
    let (mut to, mut raw_words) = (start, 0);
    live.for_each(|from| {
        let mut cell = state.load(from);
        if raw_words > 0 {
            raw_words -= 1;
        } else if cell.is(Tag::BoxHeader) {
            raw_words = BoxHeader(cell).words();
        } else {
            cell = marks.moved(state, cell);
        }
        state.store(to, cell);
        to = to.plus(1);
    });
    to
}
