//! The collector: precise, sliding, and so keeping the heap's order.
//!
//! It marks cell by cell from the live registers and slots, which come from the code itself. Stack
//! cells and attributed variables are marked too, since they may point into the heap, but stay put.

use std::rc::Rc;

use aipsim::{
    Address, BoxHeader, Cell, CodeAddress, Functor, Instr, Site, State, Tag, choice_point,
    environment,
};

use super::bitmap::Bitmap;
use crate::Machine;
use crate::engine::Trap;

/// What is known to be live.
pub(super) struct Marks {
    heap: Bitmap,
    stack: Bitmap,
    attributed: Bitmap,
    /// Pointers whose targets are yet to be marked.
    pending: Vec<Cell>,
}

impl Marks {
    fn area(&self, state: &State, address: Address) -> &Bitmap {
        match address {
            _ if state.on_stack(address) => &self.stack,
            _ if state.is_attributed(address) => &self.attributed,
            _ => &self.heap,
        }
    }

    pub fn contains(&self, state: &State, address: Address) -> bool {
        self.area(state, address).contains(address)
    }

    #[inline(always)]
    fn follow(&mut self, state: &State, address: Address) {
        let content = state.load(address);
        if content.is_pointer() && content != Cell::reference(address) {
            self.pending.push(content);
        }
    }

    #[inline(always)]
    fn heap_cell(&mut self, state: &State, address: Address) {
        if self.heap.insert(address) {
            self.follow(state, address);
        }
    }

    #[inline(always)]
    fn stack_cell(&mut self, state: &State, address: Address) {
        if self.stack.insert(address) {
            self.follow(state, address);
        }
    }

    /// Marks all that a term reaches. Last arguments wait longest, so a list needs no deep stack.
    pub fn term(&mut self, state: &State, term: Cell) {
        self.pending.push(term);
        while let Some(term) = self.pending.pop() {
            let address = term.address();
            match term.tag() {
                Tag::List => {
                    self.heap_cell(state, address.plus(1));
                    self.heap_cell(state, address);
                }
                Tag::Structure if self.heap.insert(address) => {
                    for position in (1..=Functor::from_cell(state.load(address)).arity()).rev() {
                        self.heap_cell(state, address.plus(position));
                    }
                }
                Tag::Boxed if self.heap.insert(address) => {
                    for word in 1..=BoxHeader(state.load(address)).words() {
                        self.heap.insert(address.plus(word));
                    }
                }
                Tag::Ref if state.on_stack(address) => self.stack_cell(state, address),
                Tag::Ref if state.is_attributed(address) => {
                    for cell in [address, address.plus(1)] {
                        if self.attributed.insert(cell) {
                            self.follow(state, cell);
                        }
                    }
                }
                Tag::Ref => self.heap_cell(state, address),
                _ => {}
            }
        }
    }

    fn stack_cells(&mut self, state: &State, first: Address, count: usize) {
        for offset in 0..count {
            self.term(state, Cell::reference(first.plus(offset)));
        }
    }

    /// What a cell becomes when the heap slides.
    #[inline(always)]
    pub fn moved(&self, state: &State, cell: Cell) -> Cell {
        let address = cell.address();
        if cell.is_pointer() && !state.on_stack(address) && !state.is_attributed(address) {
            Cell::pointer(cell.tag(), self.heap.moved(address))
        } else {
            cell
        }
    }
}

impl Machine {
    pub(super) fn collect_garbage(&mut self, arguments: usize) {
        let choices: Vec<Address> = self.choices().collect();
        let mut trail = self.needed_trail(&choices);
        let (state, areas) = (&*self.aip.state, self.aip.state.areas);
        let mut marks = Marks {
            heap: Bitmap::new(areas.heap, state.h),
            stack: Bitmap::new(state.stack_top(), areas.trail),
            attributed: Bitmap::new(areas.attributed, self.attributed.top),
            pending: Vec::new(),
        };
        let scanned = (self.heap_cells() / 64 + state.tr.cells_from(areas.trail)) as u64;
        self.for_each_root(arguments, |state, root| marks.term(state, *root));
        for pair in self
            .aip
            .state
            .woken
            .iter()
            .copied()
            .chain(self.globals.pairs())
        {
            marks.term(&self.aip.state, Cell::reference(pair));
        }
        self.mark_frames(&mut marks, self.aip.state.e, self.aip.state.cp);
        for &choice in &choices {
            self.mark_choice(&mut marks, choice);
        }
        trail.mark_old_values(&self.aip.state, &mut marks);

        let live = marks.heap.count() + marks.stack.count() + marks.attributed.count();
        self.meter.gc_words += 2 * live as u64 + scanned;
        self.for_each_root(arguments, |state, root| *root = marks.moved(state, *root));
        trail.write_back(&mut self.aip.state, &marks, &choices);
        self.slide(&marks, &choices);
        self.free_attributed(&marks);
    }

    /// The terms that lie outside the AIP's memory.
    pub(super) fn for_each_root(
        &mut self,
        arguments: usize,
        mut visit: impl FnMut(&State, &mut Cell),
    ) {
        for position in 0..arguments {
            let mut register = self.aip.state.x[position];
            visit(&self.aip.state, &mut register);
            self.aip.state.x[position] = register;
        }
        let cleanups = self
            .control
            .cleanups
            .iter_mut()
            .map(|cleanup| &mut cleanup.1);
        cleanups
            .chain(&mut self.control.due)
            .for_each(|goal| visit(&self.aip.state, goal));
    }

    /// Marks the slots that are live when `frame` goes on at `place`, and so on up the chain.
    fn mark_frames(&mut self, marks: &mut Marks, mut frame: Address, mut place: CodeAddress) {
        let mut latest: Option<(CodeAddress, Rc<Site>)> = None;
        while frame != self.aip.state.stack_bottom() {
            let slots = frame.plus(environment::SLOTS);
            if Trap::at(place).is_some() {
                marks.stack_cells(&self.aip.state, slots.plus(1), self.counted(slots).len());
            } else {
                let known = latest.take_if(|latest| latest.0 == place);
                let (_, site) = latest.insert(known.unwrap_or_else(|| {
                    (place, self.aip.code.site(place).expect("a return address"))
                }));
                for slot in &site.live.slots {
                    marks.stack_cells(&self.aip.state, slots.plus(slot.0 as usize), 1);
                }
            }
            // The link is no term, and its mark only says that the frames above are done. Sliding
            // leaves it alone, since it looks like a reference to the stack.
            if !marks.stack.insert(frame.plus(environment::PARENT)) {
                return;
            }
            place = self
                .aip
                .state
                .load_code(frame.plus(environment::CONTINUATION));
            frame = self.aip.state.load_address(frame.plus(environment::PARENT));
        }
    }

    fn mark_choice(&mut self, marks: &mut Marks, choice: Address) {
        let (state, alternative) = (&*self.aip.state, self.alternative(choice));
        if alternative == self.aip.discarded {
            return;
        }
        let saved = choice.plus(choice_point::SAVED);
        match alternative.instr().restores() {
            Some(registers) => marks.stack_cells(state, saved, registers as usize),
            None => marks.stack_cells(state, saved.plus(1), self.counted(saved).len()),
        }
        let frame = state.load_address(choice.plus(choice_point::ENVIRONMENT));
        let mut place = state.load_code(choice.plus(choice_point::CONTINUATION));
        // A disjunction's alternative goes on in its own clause's environment.
        if matches!(
            alternative.instr(),
            Instr::RetryMeElse { .. } | Instr::TrustMe { .. }
        ) && self
            .aip
            .code
            .site(alternative)
            .is_some_and(|site| site.framed)
        {
            place = alternative;
        }
        self.mark_frames(marks, frame, place);
    }

    fn slide(&mut self, marks: &Marks, choices: &[Address]) {
        let state = &mut *self.aip.state;
        for area in [&marks.stack, &marks.attributed] {
            area.for_each(|address| state.store(address, marks.moved(state, state.load(address))));
        }
        let (mut to, mut raw_words) = (state.areas.heap, 0);
        marks.heap.for_each(|from| {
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
        state.h = to;
        for choice in choices {
            let place = choice.plus(choice_point::HEAP);
            state.store_address(place, marks.heap.moved(state.load_address(place)));
        }
        state.set_choice(state.b);
    }

    fn free_attributed(&mut self, marks: &Marks) {
        let (base, area) = (self.aip.state.areas.attributed, &mut self.attributed);
        while area.top > base && !marks.attributed.contains(area.top.minus(2)) {
            area.top = area.top.minus(2);
        }
        let pairs = (0..area.top.cells_from(base) / 2)
            .rev()
            .map(|pair| base.plus(2 * pair));
        area.free = pairs
            .filter(|&pair| !marks.attributed.contains(pair))
            .collect();
    }
}
