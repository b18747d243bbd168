//! Quoted cells, as CSV writes them.

/// The length of the quoted text that `text` starts with, or 0. Within it a doubled quote is a quote.
pub(super) fn quoted_length(text: &str) -> usize {
    let mut length = 0;
    while let Some(closing) = text[length..].strip_prefix('"').and_then(|inner| inner.find('"')) {
        length += closing + 2;
    }
    length
}

pub(super) fn unquote(cell: &str) -> &str {
    let within = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    within('"').or_else(|| within('\'')).map_or(cell, str::trim)
}

/// The text of a cell, without its quotes.
pub(crate) fn label_of(cell: &str) -> String {
    unquote(cell).replace("\"\"", "\"")
}
