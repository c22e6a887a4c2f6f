//! A file's bytes as cells or as text, each by a library: calamine for workbooks, and chardetng for legacy encodings.

use std::borrow::Cow;
use std::error::Error;
use std::io::Cursor;
use std::panic::catch_unwind;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Sheets, Style, Xlsx, open_workbook_auto_from_rs};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;

type Bytes<'a> = Cursor<&'a [u8]>;
type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

#[derive(Clone, IntoPyObject)]
enum Value {
    Text(Cow<'static, str>),
    Number(f64),
    Truth(bool),
}

const BLANK: Value = Value::Text(Cow::Borrowed(""));

/// What a cell's value does not tell: its row, its column, the kind of mark, and the number format if there is one.
///
/// The kinds are `error`, `clock` (a number of days), `iso` (a date or a duration as text), `format`, `struck`, and
/// `formula` for a formula that is stored with no result or with 0.
type Mark = (usize, usize, &'static str, String);

#[derive(Default, IntoPyObject)]
pub struct Sheet {
    name: String,
    hidden: bool,
    rows: Vec<Vec<Value>>,
    marks: Vec<Mark>,
    /// The first row and column of each merged cell, then the last.
    merges: Vec<(u32, u32, u32, u32)>,
}

#[derive(Debug)]
struct TooManyCells;

impl std::fmt::Display for TooManyCells {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("too many cells")
    }
}

impl Error for TooManyCells {}

impl Sheet {
    /// `room` counts down the cells that may still be stored, blank ones before a value included.
    fn put(&mut self, row: usize, column: usize, data: Data, style: Option<&Style>, room: &mut usize) -> Outcome<()> {
        let format = style.and_then(|style| style.number_format.as_ref()).map_or("", |format| &format.format_code);
        let shows_unit = format.contains(['%', '"', '\\']).then_some("format");
        let (value, kind) = match data {
            Data::Empty => return Ok(()),
            Data::String(text) => (Value::Text(text.into()), None),
            Data::Bool(truth) => (Value::Truth(truth), None),
            Data::Int(number) => (Value::Number(number as f64), shows_unit),
            Data::Float(number) => (Value::Number(number), shows_unit),
            Data::DateTime(days) => (Value::Number(days.as_f64()), Some("clock")),
            Data::DateTimeIso(text) | Data::DurationIso(text) => (Value::Text(text.into()), Some("iso")),
            Data::Error(error) => (Value::Text(error.to_string().into()), Some("error")),
        };
        let new_rows = (row + 1).saturating_sub(self.rows.len());
        let new_cells = (column + 1).saturating_sub(self.rows.get(row).map_or(0, Vec::len));
        *room = room.checked_sub(new_rows + new_cells).ok_or(TooManyCells)?;
        self.rows.resize(self.rows.len() + new_rows, Vec::new());
        let cells = &mut self.rows[row];
        cells.resize(cells.len() + new_cells, BLANK);
        cells[column] = value;
        self.marks.extend(kind.map(|kind| (row, column, kind, format.to_owned())));
        if style.and_then(|style| style.font.as_ref()).is_some_and(|font| font.strikethrough) {
            self.marks.push((row, column, "struck", String::new()));
        }
        Ok(())
    }

    /// Only for `.xlsx` does calamine tell of formats, and it gives styles and formulas in separate passes.
    fn fill_from_xlsx(&mut self, book: &mut Xlsx<Bytes<'_>>, room: &mut usize) -> Outcome<()> {
        let mut cells = book.worksheet_cells_reader(&self.name)?;
        while let Some((cell, style)) = cells.next_cell_with_style_id()? {
            let (row, column) = cell.get_position();
            self.put(row as usize, column as usize, cell.get_value().clone().into(), cells.styles().get(style), room)?;
        }
        drop(cells);
        let mut cells = book.worksheet_cells_reader(&self.name)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata()? {
            if cell.formula.is_none() {
                continue;
            }
            let has_no_result = match cell.value.into() {
                Data::Empty => true,
                Data::Float(number) => number == 0.0,
                Data::DateTime(days) => days.as_f64() == 0.0,
                _ => false,
            };
            if has_no_result {
                *room = room.checked_sub(1).ok_or(TooManyCells)?;
                self.marks.push((cell.pos.0 as usize, cell.pos.1 as usize, "formula", String::new()));
            }
        }
        Ok(())
    }

    fn fill(&mut self, book: &mut Sheets<Bytes<'_>>, room: &mut usize) -> Outcome<()> {
        if let Sheets::Xlsx(book) = book {
            return self.fill_from_xlsx(book, room);
        }
        let range = book.worksheet_range(&self.name)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            self.put(top as usize + row, left as usize + column, data.clone(), None, room)?;
        }
        Ok(())
    }
}

fn merges(book: &mut Sheets<Bytes<'_>>, name: &str) -> Outcome<Vec<Dimensions>> {
    Ok(match book {
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name)?,
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name)?,
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name)?,
        Sheets::Ods(_) => Vec::new(),
    })
}

fn read(data: &[u8], mut room: usize) -> Outcome<Vec<Sheet>> {
    let mut book = open_workbook_auto_from_rs(Cursor::new(data))?;
    let mut sheets = Vec::new();
    for listed in book.sheets_metadata().to_vec() {
        if listed.typ != SheetType::WorkSheet {
            continue;
        }
        let hidden = listed.visible != SheetVisible::Visible;
        let mut sheet = Sheet { name: listed.name, hidden, ..Sheet::default() };
        sheet.fill(&mut book, &mut room)?;
        let merged = merges(&mut book, &sheet.name)?;
        sheet.merges = merged.iter().map(|area| (area.start.0, area.start.1, area.end.0, area.end.1)).collect();
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// The worksheets of an `.xlsx`, `.xlsb`, `.xls` or `.ods` file. More than `most_cells` raise `OverflowError`.
#[pyfunction]
pub fn workbook_sheets(py: Python<'_>, data: &[u8], most_cells: usize) -> PyResult<Vec<Sheet>> {
    match py.detach(|| catch_unwind(|| read(data, most_cells))) {
        Ok(Ok(sheets)) => Ok(sheets),
        Ok(Err(error)) if error.is::<TooManyCells>() => Err(PyOverflowError::new_err(error.to_string())),
        Ok(Err(error)) => Err(PyValueError::new_err(error.to_string())),
        Err(_) => Err(PyValueError::new_err("its parser failed")),
    }
}

/// The text, the name of its encoding, and whether any bytes did not fit that. A byte order mark decides the encoding.
#[pyfunction]
pub fn decoded_text(data: &[u8]) -> (Cow<'_, str>, &'static str, bool) {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(data, true);
    let (text, encoding, is_malformed) = detector.guess(None, Utf8Detection::Allow).decode(data);
    (text, encoding.name(), is_malformed)
}
