//! The registers and the newest part of each memory area, as text for a replay.

use aipsim::{Address, BoxHeader, Cell, Choice, CodeAddress, Frame, Site, Tag};

use super::show::Show;
use crate::context::Context;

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
    pub(super) fn take(cx: &mut Context, registers: &[(String, u32)], on_aip: bool) -> Self {
        let stack = stack(cx, on_aip);
        let (show, state) = (Show(cx), cx.heap.memory.control_registers());
        let named = |(name, number): &(String, u32)| {
            term_row(
                show,
                name.clone(),
                cx.heap.memory.registers()[*number as usize],
            )
        };
        let mut rows: Vec<Row> = registers.iter().map(named).collect();
        let (next, mode) = match state.s {
            None => ("-".to_owned(), "write mode"),
            Some(next) => (show.address(next), "read mode"),
        };
        let trail_top = format!("T{}", state.tr.cells_from(cx.heap.memory.areas().trail));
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
    let state = show.0.heap.memory.control_registers();
    let count = show.0.heap.memory.usage().heap.min(HEAP_CELLS);
    let (mut rows, mut raw_words) = (Vec::new(), 0);
    for address in (1..=count).rev().map(|back| state.h.minus(back)) {
        let (place, cell) = (
            show.address(address),
            show.load(address).unwrap_or(Cell::NIL),
        );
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
    let entries = show.0.heap.memory.trail().take(TRAIL_ENTRIES);
    let entry_row = |(position, address): (usize, Address)| {
        let value = show.load(address).map(|cell| show.term(cell));
        row(
            format!("T{position}"),
            show.address(address),
            value.unwrap_or_default(),
        )
    };
    entries.map(entry_row).collect()
}

fn stack(cx: &mut Context, on_aip: bool) -> Vec<Row> {
    let choices = cx.heap.memory.choices().take(FRAMES);
    let mut blocks: Vec<(Address, Vec<Row>)> = choices
        .map(|choice| (choice.level(), choice_rows(Show(cx), choice)))
        .collect();
    let state = cx.heap.memory.control_registers();
    let is_framed = on_aip
        && cx
            .database
            .code
            .site(state.p)
            .is_some_and(|site| site.framed);
    let mut place = if is_framed { state.p } else { state.cp };
    // After a failure, E is that of the failed code until the alternative has restored it.
    if !(on_aip && Show(cx).is_alternative(state.p)) {
        for frame in Vec::from_iter(cx.heap.memory.frames().take(FRAMES)) {
            let site = cx.database.code.site(place);
            let rows = frame_rows(Show(cx), frame.address, place, site.as_deref());
            blocks.push((frame.address, rows));
            place = frame.continuation;
        }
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
    let owner = match show.0.database.code.unit(place) {
        Some(unit) => show.0.heap.key_text(show.0.database.key(unit.owner)),
        None => "the host".to_owned(),
    };
    let slots = site.iter().flat_map(|site| &site.live.slots);
    let slots = slots.take(FRAME_CELLS).filter_map(|slot| {
        let cell = show.load(Frame::slot(frame, *slot))?;
        Some(term_row(show, format!("Y{}", slot.0 + 1), cell))
    });
    let heading = heading(show, frame, "environment", format!("of {owner}"));
    std::iter::once(heading).chain(slots).collect()
}

fn choice_rows(show: Show, choice: Choice) -> Vec<Row> {
    let instr = show.0.database.code.instruction(choice.alternative());
    let saved = instr.and_then(|instr| instr.restores()).unwrap_or(0) as usize;
    let registers = (0..saved.min(FRAME_CELLS)).filter_map(|number| {
        let cell = show.load(choice.saved_register(number))?;
        Some(term_row(show, format!("A{}", number + 1), cell))
    });
    let next = format!("to {}", show.code(choice.alternative()));
    let heading = heading(show, choice.level(), "choice point", next);
    std::iter::once(heading).chain(registers).collect()
}
