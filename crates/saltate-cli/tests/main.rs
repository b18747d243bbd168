mod manual;
mod run;
mod support;
