mod accuracy;
mod backends;
mod harness;
mod random;
