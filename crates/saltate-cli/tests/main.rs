mod faults;
mod files;
mod fit;
mod manual;
mod plot;
mod run;
mod support;
mod sweep;
