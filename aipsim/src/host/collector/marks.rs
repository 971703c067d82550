//! Which cells are live, and where each goes when the live ones slide together.

use super::bitmap::Bitmap;
use crate::state::State;
use crate::{Address, BoxHeader, Cell, Functor, Tag};

/// A mark bit for each cell in use.
pub(super) struct Marks {
    pub lasting: Bitmap,
    pub heap: Bitmap,
    pub stack: Bitmap,
    /// Pointers whose targets are yet to be marked.
    pending: Vec<Cell>,
}

impl Marks {
    pub fn new(state: &State, lasting_top: Address) -> Marks {
        Marks {
            lasting: Bitmap::new(state.areas.lasting, lasting_top),
            heap: Bitmap::new(state.areas.heap, state.h),
            stack: Bitmap::new(state.stack_top(), state.areas.trail),
            pending: Vec::new(),
        }
    }

    pub fn contains(&self, state: &State, address: Address) -> bool {
        match address {
            _ if state.on_stack(address) => self.stack.contains(address),
            _ if state.is_lasting(address) => self.lasting.contains(address),
            _ => self.heap.contains(address),
        }
    }

    /// Marks all that a term reaches. Last arguments wait longest, so a list needs no deep stack.
    pub fn term(&mut self, state: &State, term: Cell) {
        let pending = &mut self.pending;
        pending.push(term);
        while let Some(term) = pending.pop() {
            let address = term.address();
            let is_lasting = state.is_lasting(address);
            let area = if is_lasting {
                if address >= state.constants {
                    continue;
                }
                &mut self.lasting
            } else {
                &mut self.heap
            };
            match term.tag() {
                Tag::List => {
                    mark_cell(area, pending, state, address.plus(1));
                    mark_cell(area, pending, state, address);
                }
                Tag::Structure if area.insert(address) => {
                    for position in (1..=Functor::from_cell(state.load(address)).arity()).rev() {
                        mark_cell(area, pending, state, address.plus(position));
                    }
                }
                Tag::Boxed if area.insert(address) => {
                    for word in 1..=BoxHeader(state.load(address)).words() {
                        area.insert(address.plus(word));
                    }
                }
                Tag::Ref if state.on_stack(address) => {
                    mark_cell(&mut self.stack, pending, state, address);
                }
                Tag::Ref => {
                    mark_cell(area, pending, state, address);
                    // A variable in the lasting area is followed by its attributes.
                    if is_lasting {
                        mark_cell(area, pending, state, address.plus(1));
                    }
                }
                _ => {}
            }
        }
    }

    /// Marks a run of cells on the stack, and all that they reach.
    pub fn stack_cells(&mut self, state: &State, first: Address, count: usize) {
        for offset in 0..count {
            self.term(state, Cell::reference(first.plus(offset)));
        }
    }

    /// Ends the marking, and gives the number of live cells.
    pub fn count(&mut self) -> usize {
        self.lasting.count() + self.heap.count() + self.stack.count()
    }

    /// What a cell becomes when the heap and the lasting area slide.
    #[inline(always)]
    pub fn moved(&self, state: &State, cell: Cell) -> Cell {
        let address = cell.address();
        if !cell.is_pointer() || state.on_stack(address) {
            cell
        } else if !state.is_lasting(address) {
            Cell::pointer(cell.tag(), self.heap.moved(address))
        } else if address < state.constants {
            Cell::pointer(cell.tag(), self.lasting.moved(address))
        } else {
            cell
        }
    }
}

/// Marks one cell, and queues what it points to unless it was marked before.
#[inline(always)]
fn mark_cell(area: &mut Bitmap, pending: &mut Vec<Cell>, state: &State, address: Address) {
    if area.insert(address) {
        let content = state.load(address);
        if content.is_pointer() && content != Cell::reference(address) {
            pending.push(content);
        }
    }
}
