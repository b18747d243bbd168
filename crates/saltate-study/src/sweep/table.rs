//! A table with a row for each point enters; axes that go together leave.

use std::collections::BTreeMap;

use saltate_io::Array;
use saltate_spec::{Axis, ElementDomain, Located, Place, Problems};

pub(super) fn place() -> Place {
    Place::flag("--points")
}

/// Each column is named by a path, or by a path and a node, as in `w[3]`. An array of two dimensions holds the columns
/// of all nodes.
pub(super) fn axes_of(columns: &[(String, Array)], problems: &mut Problems) -> Option<Vec<Axis>> {
    if columns.iter().all(|(_, array)| array.values.is_empty()) {
        problems.error(&place(), "the table has no points").help("give it a row for each point");
        return None;
    }
    let mut axes: Vec<Axis> = Vec::new();
    let mut by_node = BTreeMap::new();
    for (name, array) in columns {
        let (path, of_nodes) = match (split_node(name), &array.shape[..]) {
            (None, [_] | [_, 1]) => {
                axes.push(Axis {
                    explored_values: Some(Located::nowhere(array.values.clone())),
                    ..over(name)
                });
                continue;
            }
            (Some((path, node)), [_]) => (path, vec![of_node(node, array.values.clone())]),
            (None, &[_, nodes]) => {
                let column = |node| array.values.iter().skip(node).step_by(nodes).copied().collect();
                (name.as_str(), (0..nodes).map(|node| of_node(node, column(node))).collect())
            }
            (_, shape) => {
                problems
                    .error(&place(), format!("`{name}` has the shape {shape:?}"))
                    .help("give a value for each point, or a row with a value for each node");
                return None;
            }
        };
        let at = *by_node.entry(path).or_insert(axes.len());
        if at == axes.len() {
            axes.push(over(path));
        }
        axes[at].element_domains.extend(of_nodes);
    }
    Some(axes)
}

fn split_node(name: &str) -> Option<(&str, usize)> {
    let (path, node) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((path, node.parse().ok()?))
}

fn of_node(node: usize, values: Vec<f64>) -> ElementDomain {
    ElementDomain {
        element: node,
        explored_values: Some(Located::nowhere(values)),
        domain: Default::default(),
    }
}

fn over(path: &str) -> Axis {
    Axis { path: Located::new(path.to_owned(), place()), ..Axis::default() }
}
