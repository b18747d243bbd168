mod control;
mod diagnostics;
mod dynamics;
mod inputs;
mod networks;
mod stored;
mod support;
mod sweeps;
