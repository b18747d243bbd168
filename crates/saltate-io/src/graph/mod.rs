//! Lists of edges enter, as a table or as GraphML; a matrix leaves for each of their attributes.

mod edge_list;
mod graphml;
mod matrices;

pub(crate) use edge_list::{edge_list, is_edge_list};
pub(crate) use graphml::{graphml, is_graphml};
pub use matrices::KnownNodes;
