//! The names under which an identity lists the hashes of its parts.

use saltate_compile::HistoryLayout;
use saltate_runtime::Identity;

/// What an entry of [`Identity::parameters`] is the hash of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry<'a> {
    Parameter(&'a str),
    Samples(&'a str),
    Recorded(&'a str),
    Observed(&'a str),
    Draws,
    Nodes,
    /// It is there if the history has the current layout.
    History,
}

impl<'a> Entry<'a> {
    /// No path begins with `<`.
    pub(crate) fn key(self) -> String {
        match self {
            Entry::Parameter(path) => path.into(),
            Entry::Samples(name) => format!("<samples> {name}"),
            Entry::Recorded(name) => format!("<recorded> {name}"),
            Entry::Observed(name) => format!("<observed> {name}"),
            Entry::Draws => "<draws> ".into(),
            Entry::Nodes => "<nodes> ".into(),
            Entry::History => "<history> ".into(),
        }
    }

    pub(crate) fn of_key(key: &'a str) -> Self {
        match key.split_once(' ') {
            Some(("<samples>", name)) => Entry::Samples(name),
            Some(("<recorded>", name)) => Entry::Recorded(name),
            Some(("<observed>", name)) => Entry::Observed(name),
            Some(("<draws>", _)) => Entry::Draws,
            Some(("<nodes>", _)) => Entry::Nodes,
            Some(("<history>", _)) => Entry::History,
            _ => Entry::Parameter(key),
        }
    }
}

pub(crate) fn history_layout(saved: &Identity) -> HistoryLayout {
    let is_current = saved.parameters.iter().any(|(key, _)| Entry::of_key(key) == Entry::History);
    if is_current { HistoryLayout::Current } else { HistoryLayout::First }
}
