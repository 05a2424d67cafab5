//! The engine through its public API and its command line. One binary keeps linking quick.

mod command_line;
mod distances;
mod exact_eyes;
mod examples;
mod faults;
mod invariance;
mod measured;
mod planted;
mod poses;
mod random_scenes;
mod wild;
