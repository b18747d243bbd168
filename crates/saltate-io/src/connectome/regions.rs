//! The labels and positions of the nodes, from whichever members of a container have them.

use crate::container::Container;
use crate::error::quote;
use crate::member::Content;
use crate::table::TableKind;
use crate::table::cells::Separator;
use crate::table::number::number;
use crate::table::quotes::label_of;
use crate::{Error, Loaded, Result};

/// The members that may say something of the nodes. The earlier wins.
pub(super) const NAMES: [&str; 10] = [
    "centres",
    "centers",
    "regionlabels",
    "labels",
    "regionnames",
    "nodelabels",
    "roinames",
    "names",
    "name",
    "coordinates",
];
/// Those of them that hold positions, if they hold numbers.
const POSITIONS: [&str; 3] = ["centres", "centers", "coordinates"];
/// Those that nothing but the nodes can be meant by, so that a fault in them is worth a warning.
const CERTAIN: [&str; 4] = ["centres", "centers", "regionlabels", "nodeindices"];

/// An array with more numbers than this for each node holds no positions and no names, and is not read.
const MAX_NUMBERS_OF_NODE: f64 = 1000.0;

/// What a file says of its nodes. A list is empty if the file lacks it, and otherwise has an entry for each node.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Regions {
    pub labels: Vec<String>,
    pub positions: Vec<[f64; 3]>,
}

impl Container {
    /// The run can do without them, so what is wrong with them is only a warning.
    pub(crate) fn regions(&mut self, n_nodes: usize) -> Loaded<Regions> {
        let mut all = Loaded::from(Regions::default());
        let mut labelled_by = String::new();
        for member in self.called(&NAMES) {
            let key = self.members[member].key.clone();
            let is_unreadable =
                self.members[member].content == Content::Other && key.to_lowercase().contains("label");
            let is_certain = is_unreadable
                || CERTAIN.iter().any(|name| key.to_lowercase().replace('_', "").contains(name));
            let own =
                match self.regions_of(member, n_nodes).and_then(|own| self.if_complete(own, &key, n_nodes)) {
                    Ok(own) => own,
                    Err(error) => {
                        all.warnings.extend(is_certain.then_some(error));
                        continue;
                    }
                };
            if all.value.labels.is_empty() {
                all.value.labels = own.labels;
                labelled_by = key;
            } else if let Some((taken, other)) =
                all.value.labels.iter().zip(&own.labels).find(|(taken, other)| taken != other)
            {
                let message = format!(
                    "`{key}` has the label {} where `{labelled_by}`, which is used, has {}",
                    quote(other),
                    quote(taken)
                );
                all.warnings.push(
                    Error::new(message).with_help("remove the one that is wrong").in_file(&self.file.path),
                );
            }
            if all.value.positions.is_empty() {
                all.value.positions = own.positions;
            }
        }
        all
    }

    fn regions_of(&mut self, member: usize, n_nodes: usize) -> Result<Regions> {
        let name = self.members[member].name.to_lowercase();
        let has_positions = POSITIONS.iter().any(|own| name.ends_with(own));
        let labels = match self.members[member].content {
            Content::Table if has_positions => return Ok(centres(&self.strings(member)?)),
            Content::Table => self.strings(member)?.iter().map(|line| label_of(line.trim())).collect(),
            Content::Numbers(ref shape)
                if shape.iter().map(|&axis| axis as f64).product::<f64>()
                    > MAX_NUMBERS_OF_NODE * n_nodes as f64 =>
            {
                Vec::new()
            }
            Content::Numbers(_) => {
                let array = self.whole_array(member, TableKind::Samples)?;
                match array.shape[..] {
                    [_, 3] if has_positions => {
                        return Ok(Regions {
                            labels: Vec::new(),
                            positions: array.values.as_chunks().0.to_vec(),
                        });
                    }
                    // DSI Studio stores the names as bytes, one on each line.
                    [1, _] if name == "name" => {
                        array.rows_as_text().concat().lines().map(str::to_owned).collect()
                    }
                    _ if name == "region_labels" => array.values.iter().map(f64::to_string).collect(),
                    _ => Vec::new(),
                }
            }
            _ => self.strings(member)?,
        };
        Ok(Regions { labels, positions: Vec::new() })
    }

    fn if_complete(&self, regions: Regions, key: &str, n_nodes: usize) -> Result<Regions> {
        let count = regions.labels.len().max(regions.positions.len());
        if count == 0 || count == n_nodes {
            return Ok(regions);
        }
        let what = if regions.labels.is_empty() { "positions" } else { "labels" };
        Err(Error::new(format!("`{key}` has {count} {what} for {n_nodes} nodes, so they are not used"))
            .with_help("give each node one, in the order of the matrix")
            .in_file(&self.file.path))
    }
}

/// Reads lines of `label x y z`, perhaps with more columns. A line without a position is a title or a header.
fn centres(lines: &[String]) -> Regions {
    let mut regions = Regions::default();
    let mut cells = Vec::new();
    for line in lines {
        let separators = [Separator::Semicolon, Separator::Tab, Separator::Blanks, Separator::Comma];
        for separator in separators {
            separator.split(line, &mut cells);
            if let Some((label, position)) = label_and_position(&cells) {
                regions.labels.push(label);
                regions.positions.push(position);
                break;
            }
        }
    }
    regions
}

/// The position is the first three numbers in a row after the first cell, and the label is all before them.
fn label_and_position(cells: &[&str]) -> Option<(String, [f64; 3])> {
    for start in 1..cells.len().saturating_sub(2) {
        if let Some(x) = number(cells[start])
            && let Some(y) = number(cells[start + 1])
            && let Some(z) = number(cells[start + 2])
        {
            return Some((label_of(&cells[..start].join(" ")), [x, y, z]));
        }
    }
    None
}
