mod control;
mod diagnostics;
mod dynamics;
mod inputs;
mod networks;
mod support;
