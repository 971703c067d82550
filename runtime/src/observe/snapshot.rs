//! The registers and the newest part of each memory area, as text for a replay.

use aipsim::{
    Address, BoxHeader, Cell, CodeAddress, Site, State, Tag, VALUE_ENTRY, choice_point, environment,
};

use super::show::Show;
use crate::Machine;
use crate::engine::Trap;

const HEAP_CELLS: usize = 24;
const TRAIL_ENTRIES: usize = 16;
/// How many environments and choice points are shown, and how many cells of each.
const FRAMES: usize = 4;
const FRAME_CELLS: usize = 12;

/// One line of a snapshot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row {
    /// A register or an address.
    pub place: String,
    /// The word that is there.
    pub word: String,
    /// What the word stands for.
    pub meaning: String,
    /// Whether the row starts an environment or a choice point.
    pub is_heading: bool,
}

/// The state after a step. Each area has its newest rows first.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub registers: Vec<Row>,
    pub heap: Vec<Row>,
    pub stack: Vec<Row>,
    pub trail: Vec<Row>,
}

fn row(place: impl Into<String>, word: impl Into<String>, meaning: impl Into<String>) -> Row {
    Row {
        place: place.into(),
        word: word.into(),
        meaning: meaning.into(),
        is_heading: false,
    }
}

fn term_row(show: Show, place: String, cell: Cell) -> Row {
    let meaning = cell.is_pointer().then(|| show.term(cell));
    row(place, show.cell(cell), meaning.unwrap_or_default())
}

impl Snapshot {
    /// `registers` are those worth showing, with their names. `on_aip` tells whether P is valid.
    pub(super) fn take(machine: &mut Machine, registers: &[(String, u32)], on_aip: bool) -> Self {
        let stack = stack(machine, on_aip);
        let (show, state) = (Show(machine), &*machine.aip.state);
        let named = |(name, number): &(String, u32)| {
            term_row(show, name.clone(), state.x[*number as usize])
        };
        let mut rows: Vec<Row> = registers.iter().map(named).collect();
        let (next, mode) = match state.s {
            State::WRITE_MODE => ("-".to_owned(), "write mode"),
            next => (show.address(next), "read mode"),
        };
        let trail_top = format!("T{}", state.tr.cells_from(state.areas.trail));
        rows.extend([
            row("H", show.address(state.h), "top of the heap"),
            row("S", next, mode),
            row("E", show.address(state.e), "environment"),
            row("B", show.address(state.b), "choice point"),
            row("TR", trail_top, "top of the trail"),
            row("CP", show.code(state.cp), "continuation"),
        ]);
        Snapshot {
            registers: rows,
            heap: heap(show),
            stack,
            trail: trail(show),
        }
    }
}

fn heap(show: Show) -> Vec<Row> {
    let state = &*show.0.aip.state;
    let count = state.h.cells_from(state.areas.heap).min(HEAP_CELLS);
    let (mut rows, mut raw_words) = (Vec::new(), 0);
    for address in (1..=count).rev().map(|back| state.h.minus(back)) {
        let (place, cell) = (show.address(address), state.load(address));
        rows.push(if raw_words > 0 {
            raw_words -= 1;
            row(place, format!("{:#x}", cell.0), "")
        } else {
            if cell.is(Tag::BoxHeader) {
                raw_words = BoxHeader(cell).words();
            }
            term_row(show, place, cell)
        });
    }
    rows.reverse();
    rows
}

fn trail(show: Show) -> Vec<Row> {
    let state = &*show.0.aip.state;
    let (mut rows, mut top) = (Vec::new(), state.tr);
    while top > state.areas.trail && rows.len() < TRAIL_ENTRIES {
        let entry = state.load(top.minus(1));
        top = top.minus(1 + usize::from(entry.0 & VALUE_ENTRY != 0));
        let value = show.load(entry.address()).map(|cell| show.term(cell));
        rows.push(row(
            format!("T{}", top.cells_from(state.areas.trail)),
            show.address(entry.address()),
            value.unwrap_or_default(),
        ));
    }
    rows
}

fn stack(machine: &mut Machine, on_aip: bool) -> Vec<Row> {
    let choices = machine.choices().take(FRAMES);
    let mut blocks: Vec<(Address, Vec<Row>)> = choices
        .map(|choice| (choice, choice_rows(Show(machine), choice)))
        .collect();
    let (p, cp) = (machine.aip.state.p, machine.aip.state.cp);
    let is_framed = on_aip && machine.aip.code.site(p).is_some_and(|site| site.framed);
    let (mut frame, mut place) = (machine.aip.state.e, if is_framed { p } else { cp });
    // After a failure, E is that of the failed code until the alternative has restored it.
    let has_failed = on_aip && machine.is_failing_to(p);
    for _ in 0..FRAMES {
        if has_failed || frame == machine.aip.state.stack_bottom() {
            break;
        }
        let site = machine.aip.code.site(place);
        blocks.push((
            frame,
            frame_rows(Show(machine), frame, place, site.as_deref()),
        ));
        let state = &*machine.aip.state;
        place = state.load_code(frame.plus(environment::CONTINUATION));
        frame = state.load_address(frame.plus(environment::PARENT));
    }
    blocks.sort_by_key(|block| block.0);
    blocks.into_iter().flat_map(|block| block.1).collect()
}

fn heading(show: Show, address: Address, kind: &str, meaning: String) -> Row {
    Row {
        is_heading: true,
        ..row(show.address(address), kind, meaning)
    }
}

fn frame_rows(show: Show, frame: Address, place: CodeAddress, site: Option<&Site>) -> Vec<Row> {
    let owner = match show.0.aip.code.unit(place) {
        Some(unit) => show.0.key_text(show.0.aip.code.key(unit.owner)),
        None => "the host".to_owned(),
    };
    let slots = site.iter().flat_map(|site| &site.live.slots);
    let slots = slots.take(FRAME_CELLS).filter_map(|slot| {
        let cell = show.load(frame.plus(environment::SLOTS + slot.0 as usize))?;
        Some(term_row(show, format!("Y{}", slot.0 + 1), cell))
    });
    let heading = heading(show, frame, "environment", format!("of {owner}"));
    std::iter::once(heading).chain(slots).collect()
}

fn choice_rows(show: Show, choice: Address) -> Vec<Row> {
    let alternative = show.0.alternative(choice);
    let saved = (alternative.instr().restores().unwrap_or(0) as usize).min(FRAME_CELLS);
    let registers = (0..saved).map(|number| {
        let place = choice.plus(choice_point::SAVED + number);
        term_row(
            show,
            format!("A{}", number + 1),
            show.0.aip.state.load(place),
        )
    });
    let next = format!("to {}", show.code(alternative));
    let heading = heading(show, choice, "choice point", next);
    std::iter::once(heading).chain(registers).collect()
}

impl Machine {
    /// Whether only a failure leads to a place.
    pub(super) fn is_failing_to(&self, place: CodeAddress) -> bool {
        place.instr().restores().is_some() || Trap::at(place).is_some_and(Trap::is_alternative)
    }
}
