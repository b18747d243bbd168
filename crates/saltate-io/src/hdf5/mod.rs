//! An HDF5 file enters; its datasets leave as members, in any group. So do the groups that spell one matrix: TVBO's
//! under `/edges`, SciPy's sparse layouts, and MATLAB's.

mod dataset;
mod file;
mod growing;
mod listing;
mod lzf;
mod matlab;

pub(crate) use listing::contents;
pub(crate) use matlab::contents as matlab_contents;
