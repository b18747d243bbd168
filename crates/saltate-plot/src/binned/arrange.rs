//! Binned arrays enter; the panels of a figure leave. Like curves share a panel, and single numbers a table.

use super::array::BinnedArray;
use super::choose::Picture;
use super::dimension::Quantity;
use crate::panel::{AxisKind, Panel, PanelContent, Series, TableLine};
use crate::scale::{extent, number};

const MAX_TABLE_LINES: usize = 16;

pub(crate) fn arrange(arrays: &[BinnedArray]) -> Vec<Panel> {
    let mut panels: Vec<Panel> = Vec::new();
    let mut table = Vec::new();
    let mut previous: Option<&BinnedArray> = None;
    for array in arrays {
        if array.size() == 0 || array.choice.picture == Picture::Number {
            table.push(TableLine { name: array.quantity.name.clone(), value: table_value(array) });
            continue;
        }
        let is_alike = previous.is_some_and(|previous| {
            previous.is_one_swept_curve()
                && array.is_one_swept_curve()
                && previous.quantity.unit == array.quantity.unit
        });
        for panel in array.panels() {
            match panels.last_mut() {
                Some(last) if is_alike && can_share(last, &panel) => share(last, panel, &array.quantity),
                _ => panels.push(panel),
            }
        }
        previous = Some(array);
    }
    panels.extend(table.chunks(MAX_TABLE_LINES).map(|lines| Panel {
        title: "values".into(),
        remarks: Vec::new(),
        is_wide: false,
        content: PanelContent::Table(lines.to_vec()),
    }));
    panels
}

/// What the table says of an array that is empty or reduces to one number.
fn table_value(array: &BinnedArray) -> String {
    if array.size() == 0 {
        return "empty".into();
    }
    let value = array.bins.bin(0, 0, 0).mean();
    if value.is_nan() {
        return "not finite".into();
    }
    let unit = array.quantity.unit.as_deref().unwrap_or_default();
    format!("{} {unit}", number(value)).trim_end().into()
}

/// Whether each curve would still span a good part of a shared frame, as a minimum and a maximum do.
fn can_share(first: &Panel, second: &Panel) -> bool {
    let PanelContent::Curves(first_curves) = &first.content else { return false };
    let PanelContent::Curves(second_curves) = &second.content else { return false };
    let span = |series: &[&Series]| {
        let means = series.iter().flat_map(|series| &series.points).map(|point| point.mean);
        extent(means, &AxisKind::Linear).map_or(0.0, |[low, high]| high - low)
    };
    let all: Vec<&Series> = first_curves.series.iter().chain(&second_curves.series).collect();
    first.remarks == second.remarks
        && first_curves.x.label == second_curves.x.label
        && all.len() <= 4
        && all.iter().all(|series| span(&[series]) > 0.3 * span(&all))
}

fn share(first: &mut Panel, second: Panel, quantity: &Quantity) {
    if let PanelContent::Curves(all) = &mut first.content
        && let PanelContent::Curves(added) = second.content
    {
        all.series.extend(added.series);
        let ends = all.limits.into_iter().chain(added.limits).flatten();
        all.limits = extent(ends, &all.y.kind);
        all.y.label = Quantity { name: "value".into(), ..quantity.clone() }.label();
        first.title += &format!(", {}", second.title);
    }
}
