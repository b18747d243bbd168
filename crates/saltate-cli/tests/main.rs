mod fit;
mod manual;
mod run;
mod support;
mod sweep;
