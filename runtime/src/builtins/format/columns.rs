//! Column stops: text is padded at its fill points until it reaches the next stop.

use crate::stream::Position;

/// Formatted text, with the column that is still open.
pub(super) struct Page {
    pub text: String,
    /// The place that the text reaches at `measured` bytes.
    position: Position,
    measured: usize,
    /// The column of the latest stop.
    stop: usize,
    /// The fill points since that stop: their offsets in the text, and their characters.
    fills: Vec<(usize, char)>,
    /// Whether it counts as SWI-Prolog does. There the first stop is at the margin, a stop and its
    /// fill points outlast the line, text that overruns a stop counts as ending at it, and spare
    /// columns go to the middle fill points, not the last.
    is_swi: bool,
}

impl Page {
    /// A page whose text, which is still empty, goes on from a column of a stream.
    pub(super) fn new(text: String, column: usize, is_swi: bool) -> Page {
        Page {
            text,
            position: Position {
                column: column as u64,
                ..Position::START
            },
            measured: 0,
            stop: if is_swi { 0 } else { column },
            fills: Vec::new(),
            is_swi,
        }
    }

    /// The current column.
    pub(super) fn column(&mut self) -> usize {
        let line = self.position.line;
        self.position.pass(&self.text[self.measured..]);
        self.measured = self.text.len();
        if self.position.line > line && !self.is_swi {
            self.stop = 0;
            self.fills.clear();
        }
        self.position.column as usize
    }

    pub(super) fn mark_fill(&mut self, character: char) {
        self.column();
        self.fills.push((self.text.len(), character));
    }

    /// The most bytes that padding the open column up to a stop adds, even briefly.
    pub(super) fn room_for(&mut self, stop: usize) -> usize {
        let padding = stop.saturating_sub(self.column());
        let widest = self.fills.iter().map(|(_, fill)| fill.len_utf8()).max();
        let moved = self
            .fills
            .first()
            .map_or(0, |fill| self.text.len() - fill.0);
        padding * widest.unwrap_or(1) + moved
    }

    /// The column that lies so far after the latest stop.
    pub(super) fn column_after(&mut self, width: usize) -> usize {
        self.column();
        self.stop + width
    }

    /// Sets a stop at a column. Text that is already past it is left alone.
    pub(super) fn stop_at(&mut self, column: usize) {
        let reached = self.column();
        self.stop = if self.is_swi {
            column
        } else {
            column.max(reached)
        };
        let padding = column.saturating_sub(reached);
        if self
            .fills
            .last()
            .is_none_or(|fill| self.fills.len() == 1 && fill.0 == self.text.len())
        {
            let character = self.fills.pop().map_or(' ', |fill| fill.1);
            repeat(&mut self.text, character, padding);
        } else {
            let (start, points) = (self.fills[0].0, self.fills.len());
            let end = self.text.len();
            let mut copied = start;
            // The padded text is put together behind the other, which is then taken out.
            for (index, (offset, character)) in self.fills.drain(..).enumerate() {
                self.text.extend_from_within(copied..offset);
                copied = offset;
                let turn = match self.is_swi {
                    true => turn_from_middle(index, points),
                    false => points - 1 - index,
                };
                let share = padding / points + usize::from(turn < padding % points);
                repeat(&mut self.text, character, share);
            }
            self.text.extend_from_within(copied..end);
            self.text.drain(start..end);
        }
        self.measured = self.text.len();
        self.position.column = self.stop as u64;
    }
}

/// When a fill point has its turn at the columns that do not divide evenly, as SWI-Prolog hands them
/// out: the middle one first, and then those at +1, -2, +3 and so on. The rest follow from the left.
fn turn_from_middle(index: usize, points: usize) -> usize {
    let middle = points / 2;
    let is_early = |index: usize| (index > middle) == (index.abs_diff(middle) % 2 == 1);
    let (left, right) = (middle / 2, (points - middle) / 2);
    let distance = index.abs_diff(middle);
    match is_early(index) {
        true if distance == 0 => 0,
        true => 1 + ((distance - 1) / 2).min(left) + (distance / 2).min(right),
        false if index < middle => 1 + left + right + index / 2,
        false => 1 + right + middle + distance / 2 - 1,
    }
}

/// Appends so many copies of a character.
pub(super) fn repeat(text: &mut String, character: char, count: usize) {
    const SPACES: &str = "                                                                ";
    match SPACES.get(..count) {
        Some(spaces) if character == ' ' => text.push_str(spaces),
        _ => text.extend(std::iter::repeat_n(character, count)),
    }
}

#[test]
fn each_fill_point_has_one_turn() {
    for points in 1..20 {
        let mut turns = Vec::from_iter((0..points).map(|it| turn_from_middle(it, points)));
        turns.sort_unstable();
        assert!(turns.into_iter().eq(0..points), "{points}");
    }
    assert_eq!([3, 4, 1, 6].map(|it| turn_from_middle(it, 7)), [0, 1, 2, 3]);
}
