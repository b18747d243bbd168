//! Refuses a container in which several files answer to one name.

use crate::{Error, Result};

/// Returns the only one of the files that were `found` under the name `wanted`, if there is any.
pub(super) fn at_most_one<T: AsRef<str>>(mut found: Vec<T>, wanted: &str) -> Result<Option<T>> {
    if found.len() > 1 {
        let names: Vec<_> = found.iter().map(|name| format!("`{}`", name.as_ref())).take(3).collect();
        return Err(Error::new(format!("it has more than one `{wanted}`, such as {}", names.join(", ")))
            .with_help("keep each connectome by itself"));
    }
    Ok(found.pop())
}
