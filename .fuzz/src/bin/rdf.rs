#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    elarsc_fuzz::rdf(bytes);
});
