//! An index type for each kind of thing, so that one cannot be taken for another.

use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(usize);

        impl $name {
            pub fn index(self) -> usize {
                self.0
            }

            /// The one that comes `count` places later.
            pub fn plus(self, count: usize) -> Self {
                Self(self.0 + count)
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self(index)
            }
        }

        impl From<$name> for usize {
            fn from(id: $name) -> usize {
                id.0
            }
        }
    )*};
}

ids! {
    /// A parameter, or one element of a parameter that has one for each mode.
    ParameterId;
    /// One mode of a state.
    StateId;
    /// A value that a node sends along its connections.
    SourceId;
    /// Something of a model that can be recorded.
    VariableId;
}
