//! A table of an HTML mail, as lines in which each cell stands under its heading.

/// A wider cell is not padded to, and a longer span is cut.
const WIDEST_COLUMN: usize = 40;
const LONGEST_SPAN: usize = 50;

#[derive(Default)]
pub struct Grid {
    /// Where it begins in the text that is being written.
    pub start: usize,
    pub holds_a_table: bool,
    rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    /// In the text. A place that another cell spans has none.
    start: Option<usize>,
    /// How many further rows it spans.
    goes_down: usize,
}

impl Grid {
    pub fn at(start: usize) -> Self {
        Self { start, ..Self::default() }
    }

    pub fn add_row(&mut self) {
        self.rows.push(Vec::new());
    }

    pub fn add_cell(&mut self, start: usize, columns: usize, rows: usize) {
        let Some((row, above)) = self.rows.split_last_mut() else { return };
        while let Some(spanning) = above.last().and_then(|above| above.get(row.len())).filter(|cell| cell.goes_down > 0)
        {
            row.push(Cell { start: None, goes_down: spanning.goes_down - 1 });
        }
        let goes_down = rows.clamp(1, LONGEST_SPAN) - 1;
        row.push(Cell { start: Some(start), goes_down });
        row.extend(std::iter::repeat_n(Cell { start: None, goes_down }, columns.clamp(1, LONGEST_SPAN) - 1));
    }

    /// `text` has the cells one below the other. `None` for a table that only lays a mail out.
    pub fn lines(&self, text: &str, marks: &str) -> Option<String> {
        let starts: Vec<_> = self.rows.iter().flatten().filter_map(|cell| cell.start).collect();
        let mut ends = starts.iter().copied().skip(1).chain([text.len()]);
        let mut content = |cell: &Cell| {
            let lines = cell.start.and_then(|start| text.get(start..ends.next()?)).unwrap_or_default().lines();
            let lines = lines.map(|line| line.strip_prefix(marks).unwrap_or(line).trim());
            lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" / ")
        };
        let rows: Vec<Vec<_>> = self.rows.iter().map(|row| row.iter().map(&mut content).collect()).collect();
        let filled = |row: &&Vec<String>| row.iter().filter(|cell| !cell.is_empty()).count();
        let rows: Vec<_> = rows.iter().filter(|row| filled(row) > 0).collect();
        let columns = rows.iter().map(|row| row.len()).max()?;
        if self.holds_a_table || rows.len() < 2 || rows.iter().all(|row| filled(row) < 2) || columns > 2 * LONGEST_SPAN
        {
            return None;
        }
        let width =
            |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
        let widths: Vec<_> = (0..columns).map(|column| width(column).unwrap_or(0).min(WIDEST_COLUMN)).collect();
        let line = |row: &&Vec<String>| {
            let cells = widths
                .iter()
                .enumerate()
                .map(|(at, width)| format!(" {:width$} |", row.get(at).map_or("", String::as_str)));
            format!("{marks}|{}\n", cells.collect::<String>())
        };
        Some(text.get(self.start..*starts.first()?)?.to_owned() + &rows.iter().map(line).collect::<String>())
    }
}
