//! Column stops: text is padded at its fill points until it reaches the next stop.

use crate::stream::Position;

/// Formatted text, with the column that is still open.
pub(super) struct Page {
    pub text: String,
    /// The place that the text reaches at `measured` bytes.
    position: Position,
    measured: usize,
    /// The column of the latest stop on this line.
    stop: usize,
    /// The fill points since that stop: their offsets in the text, and their characters.
    fills: Vec<(usize, char)>,
}

impl Page {
    /// A page whose text goes on from a column of a stream.
    pub(super) fn new(column: usize) -> Page {
        Page {
            text: String::with_capacity(512),
            position: Position {
                column: column as u64,
                ..Position::START
            },
            measured: 0,
            stop: column,
            fills: Vec::new(),
        }
    }

    /// The current column. A new line forgets the stop and the fill points of the one before.
    pub(super) fn column(&mut self) -> usize {
        let line = self.position.line;
        self.position.pass(&self.text[self.measured..]);
        self.measured = self.text.len();
        if self.position.line > line {
            self.stop = 0;
            self.fills.clear();
        }
        self.position.column as usize
    }

    pub(super) fn mark_fill(&mut self, character: char) {
        self.column();
        self.fills.push((self.text.len(), character));
    }

    /// The most bytes that one column of padding takes.
    pub(super) fn fill_bytes(&self) -> usize {
        let widths = self.fills.iter().map(|(_, fill)| fill.len_utf8());
        widths.max().unwrap_or(1)
    }

    /// Sets a stop `width` columns after the one before.
    pub(super) fn stop_after(&mut self, width: usize) {
        self.column();
        self.stop_at(Some(self.stop + width));
    }

    /// Sets a stop at a column, or else just here. Text that is already past it is left alone.
    pub(super) fn stop_at(&mut self, column: Option<usize>) {
        let reached = self.column();
        self.stop = column.unwrap_or(reached).max(reached);
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let (padding, points) = (self.stop - reached, self.fills.len());
        let start = self.fills[0].0;
        let unpadded = self.text.split_off(start);
        let mut copied = 0;
        for (index, (offset, character)) in self.fills.drain(..).enumerate() {
            self.text.push_str(&unpadded[copied..offset - start]);
            copied = offset - start;
            // What does not divide evenly goes to the last points.
            let share = (padding + index) / points;
            self.text.extend(std::iter::repeat_n(character, share));
        }
        self.text.push_str(&unpadded[copied..]);
        self.measured = self.text.len();
        self.position.column = self.stop as u64;
    }
}
