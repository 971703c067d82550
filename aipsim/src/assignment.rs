//! The instructions for attributes, assignment and global variables, in a form that both engines
//! call. Each does only the usual case, and has changed nothing when it leaves one to the host.

use crate::{Address, Atom, BoxHeader, Cell, Functor, Instr, Reg, State, Tag, Terms};

const ATTRIBUTE: Functor = Functor::new(Atom::ATTRIBUTE, 3);
/// The host changes the attributes of a variable that has more than this.
const MAX_ATTRIBUTES: usize = 8;
/// The host copies a larger term. One instruction may write no more than a deadline allows for.
const MAX_KEPT_CELLS: usize = 128;
/// An attributed variable is the variable itself, and then its attributes.
pub(crate) const PAIR_CELLS: usize = 2;

/// One instruction that is being executed, with the words that it has handled.
struct Step<'a> {
    state: &'a mut State,
    words: u64,
}

impl State {
    /// Executes an instruction that [handles state](Instr::handles_state). Gives the words handled
    /// and, unless it jumps, the term for its register or else any constant.
    #[inline(always)]
    pub(crate) fn handle_state(&mut self, instr: &Instr) -> (Option<Cell>, u64) {
        let mut step = Step {
            state: self,
            words: 0,
        };
        let result = match *instr {
            Instr::GetAttribute { of, module, .. } => step.get_attribute(of, module),
            Instr::PutAttribute { .. } if step.state.host_sets_attributes => None,
            Instr::PutAttribute {
                of, module, value, ..
            } => step.replace_attribute(of, module, Some(value)),
            Instr::DropAttribute { of, module, .. } => step.replace_attribute(of, module, None),
            Instr::SetArgument {
                of, index, value, ..
            } => step.set_argument(of, index, value),
            Instr::KeepArgument {
                of, index, value, ..
            } => step.keep_argument(of, index, value),
            Instr::LoadGlobal { name, .. } => step.global(name),
            _ => None,
        };
        (result, step.words)
    }

    /// Takes cells of the lasting area, if it has so many left.
    #[inline(always)]
    pub(crate) fn allocate_lasting(&mut self, cells: usize) -> Option<Address> {
        let start = self.lasting_top;
        (cells <= self.constants.cells_from(start)).then(|| {
            self.lasting_top = start.plus(cells);
            start
        })
    }

    #[inline(always)]
    pub(crate) fn write_pair(&mut self, pair: Address, attributes: Cell) {
        self.store(pair, Cell::reference(pair));
        self.store(pair.plus(1), attributes);
    }
}

impl Step<'_> {
    #[inline(always)]
    fn operand(&mut self, reg: Reg) -> Cell {
        let term = self.state.x[reg.0 as usize];
        self.state.deref_counting(term, &mut self.words)
    }

    /// The dereferenced term in a cell.
    #[inline(always)]
    fn read(&mut self, address: Address) -> Cell {
        self.words += 1;
        let term = self.state.load(address);
        self.state.deref_counting(term, &mut self.words)
    }

    /// An operand in a form that the heap may refer to.
    #[inline(always)]
    fn off_stack(&mut self, reg: Reg) -> Cell {
        let term = self.operand(reg);
        if !term.is(Tag::Ref) || !self.state.on_stack(term.address()) {
            return term;
        }
        let moved = self.state.new_variable();
        self.words += 1 + self.state.bind(term.address(), moved);
        moved
    }

    #[inline(always)]
    fn assign(&mut self, address: Address, value: Cell) {
        let before = self.state.tr;
        self.state.assign(address, value);
        self.words += 1 + self.state.tr.cells_from(before) as u64;
    }

    /// The attributes of a dereferenced term.
    #[inline(always)]
    fn attributes(&mut self, term: Cell) -> Cell {
        if term.is(Tag::Ref) && self.state.is_lasting(term.address()) {
            self.read(term.address().plus(1))
        } else {
            Cell::NIL
        }
    }

    /// Where the module, the value and the rest lie, if a chain of attributes has a first link.
    #[inline(always)]
    fn link(&mut self, chain: Cell) -> Option<Address> {
        let is_link =
            chain.is(Tag::Structure) && self.state.load(chain.address()) == ATTRIBUTE.cell();
        self.words += u64::from(is_link);
        is_link.then(|| chain.address().plus(1))
    }

    #[inline(always)]
    fn get_attribute(&mut self, of: Reg, module: Reg) -> Option<Cell> {
        let (variable, module) = (self.operand(of), self.operand(module));
        // The host's own attributes have keys that are not atoms.
        module.as_atom()?;
        let mut chain = self.attributes(variable);
        // A program can tie the chain into a cycle with `setarg/3`.
        let state = &*self.state;
        let cells = state.h.cells_from(state.areas.heap)
            + state.lasting_top.cells_from(state.areas.lasting);
        for _ in 0..=cells / ATTRIBUTE.cells() {
            let link = self.link(chain)?;
            if self.read(link) == module {
                return Some(self.read(link.plus(1)));
            }
            chain = self.read(link.plus(2));
        }
        None
    }

    #[inline(always)]
    fn new_link(&mut self, module: Cell, value: Cell, rest: Cell) -> Cell {
        let link = Cell::pointer(Tag::Structure, self.state.h);
        for cell in [ATTRIBUTE.cell(), module, value, rest] {
            self.state.push_heap(cell);
        }
        self.words += ATTRIBUTE.cells() as u64;
        link
    }

    /// The links before the one that changes are made anew, since a program may hold the old chain.
    #[inline(always)]
    fn replace_attribute(&mut self, of: Reg, module: Reg, value: Option<Reg>) -> Option<Cell> {
        let (variable, module) = (self.operand(of), self.operand(module));
        if !variable.is(Tag::Ref) || !module.is(Tag::Atom) {
            return None;
        }
        let (mut before, mut count) = ([Address(0); MAX_ATTRIBUTES], 0);
        let mut chain = self.attributes(variable);
        let mut rest = loop {
            let Some(link) = self.link(chain) else {
                // If there is nothing to remove, the instruction is done.
                match value {
                    Some(_) => break Cell::NIL,
                    None => return Some(Cell::NIL),
                }
            };
            chain = self.read(link.plus(2));
            if self.read(link) == module {
                break chain;
            }
            *before.get_mut(count)? = link;
            count += 1;
        };
        let mut pair = variable.address();
        if !self.state.is_lasting(pair) {
            pair = self.state.allocate_lasting(PAIR_CELLS)?;
            self.state.write_pair(pair, Cell::NIL);
            self.words +=
                PAIR_CELLS as u64 + self.state.bind(variable.address(), Cell::reference(pair));
        }
        if let Some(value) = value {
            let value = self.off_stack(value);
            rest = self.new_link(module, value, rest);
        }
        for &link in before[..count].iter().rev() {
            let (module, value) = (self.read(link), self.read(link.plus(1)));
            rest = self.new_link(module, value, rest);
        }
        if pair == variable.address() {
            self.assign(pair.plus(1), rest);
        } else {
            // Backtracking that discards the attributes also unbinds all that leads to the pair.
            self.state.store(pair.plus(1), rest);
        }
        Some(Cell::NIL)
    }

    #[inline(always)]
    fn argument_cell(&mut self, of: Reg, index: Reg) -> Option<Address> {
        let position = self.operand(index).as_integer()?.wrapping_sub(1) as usize;
        let term = self.operand(of);
        let first = usize::from(term.is(Tag::Structure));
        self.words += first as u64;
        let exists = position < self.state.arguments(term).len();
        (exists && !self.state.is_constant(term.address()))
            .then(|| term.address().plus(first + position))
    }

    #[inline(always)]
    fn set_argument(&mut self, of: Reg, index: Reg, value: Reg) -> Option<Cell> {
        let cell = self.argument_cell(of, index)?;
        let value = self.off_stack(value);
        self.assign(cell, value);
        Some(Cell::NIL)
    }

    #[inline(always)]
    fn keep_argument(&mut self, of: Reg, index: Reg, value: Reg) -> Option<Cell> {
        let (cell, mut value) = (self.argument_cell(of, index)?, self.operand(value));
        if value.is_pointer() {
            let start = self.state.lasting_top;
            let copy = self.keep(start, value);
            if copy.is_none() {
                self.state.lasting_top = start;
            }
            value = copy?;
        }
        self.state.store(cell, value);
        self.words += 1;
        Some(Cell::NIL)
    }

    /// Copies a term to the lasting area breadth first, unless it is large or has a variable.
    fn keep(&mut self, start: Address, term: Cell) -> Option<Cell> {
        let (root, mut next) = (self.keep_top(start, term)?, start);
        while next < self.state.lasting_top {
            let cell = self.state.load(next);
            if cell.is_pointer() {
                let term = self.state.deref_counting(cell, &mut self.words);
                let copy = self.keep_top(start, term)?;
                self.state.store(next, copy);
            } else if cell.is(Tag::BoxHeader) {
                next = next.plus(BoxHeader(cell).words());
            }
            next = next.plus(1);
        }
        Some(root)
    }

    /// Copies the top of a dereferenced term, and leaves its arguments as they are.
    #[inline(always)]
    fn keep_top(&mut self, start: Address, term: Cell) -> Option<Cell> {
        let cells = match term.tag() {
            Tag::Ref => return None,
            Tag::Boxed => self.state.boxed(term).len(),
            Tag::List | Tag::Structure => self.state.functor(term)?.cells(),
            _ => return Some(term),
        };
        if self.state.lasting_top.cells_from(start) + cells > MAX_KEPT_CELLS {
            return None;
        }
        let copy = self.state.allocate_lasting(cells)?;
        for offset in 0..cells {
            let cell = self.state.load(term.address().plus(offset));
            self.state.store(copy.plus(offset), cell);
            crate::state::keep_scalar();
        }
        self.words += 2 * cells as u64;
        Some(Cell::pointer(term.tag(), copy))
    }

    #[inline(always)]
    fn global(&mut self, name: Reg) -> Option<Cell> {
        let name = self.operand(name).as_atom()?;
        self.state.globals.get(&name).copied()
    }
}
