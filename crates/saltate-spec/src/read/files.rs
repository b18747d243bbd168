//! Reads what stands for a file of numbers: its name, or `{path, key, index}`.

use std::path::Path;

use saltate_base::{ArrayFile, Diagnostic, TextFormat};
use saltate_written::{Located, Matrix, Value};

use super::cursor::SpecCursor;
use super::fields::Fields;

const FORMATS: [(&str, TextFormat); 3] =
    [("dense", TextFormat::Dense), ("edges", TextFormat::Edges), ("matrixmarket", TextFormat::MatrixMarket)];

/// Whether a value that could also be numbers names a file.
pub(super) fn is_file(at: &SpecCursor) -> bool {
    at.node.get("path").is_some()
        || at.node.as_text().is_some_and(|name| ArrayFile::has_data_ending(Path::new(name)))
}

pub(super) fn file(at: &SpecCursor) -> Option<Located<ArrayFile>> {
    if !at.node.is_map() {
        return Some(at.path()?.map(|path| path.as_path().into()));
    }
    at.record(|fields| {
        let format = fields.choice("format", &FORMATS);
        let directed = fields.flag("directed");
        Some(picked(fields)?.map(|file| ArrayFile { format, directed, ..file }))
    })?
}

/// Reads `path`, `key` and `index`.
pub(super) fn picked(fields: &Fields) -> Option<Located<ArrayFile>> {
    let key = fields.text("key").map(|key| key.value);
    let index = fields.count("index").map(|index| index.value);
    Some(fields.require("path")?.path()?.map(|path| ArrayFile { path, key, index, ..ArrayFile::default() }))
}

/// Reads the file's values for the nodes or their connections. They stay in the file's order until the reader knows the
/// labels of the nodes.
pub(super) fn values(at: &SpecCursor) -> Option<Value> {
    let file = file(at)?;
    let loaded = saltate_io::read_values(&file).and_then(|loaded| {
        at.reader.has_met_labels.update(|earlier| earlier || !loaded.labels.is_empty());
        loaded.for_nodes(&at.reader.namings).map_err(|error| error.within(&file.to_string()))
    });
    let loaded =
        loaded.map_err(|error| at.error(Diagnostic::from(error).during("cannot read the values"))).ok()?;
    for doubt in loaded.warnings {
        at.warning(doubt);
    }
    let values = loaded.value.values;
    match loaded.value.shape[..] {
        [] => Some(Value::Scalar(values[0])),
        [_] => Some(Value::List(values.into())),
        [rows, columns] => Some(Value::Matrix(Matrix { rows, columns, values: values.into() })),
        ref shape => at.fail(
            Diagnostic::new(format!("`{file}` has the shape {shape:?}"))
                .help("pick one part of a stack with `index`"),
        ),
    }
}
