#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| eyepoint::fuzzing::formulas(text));
