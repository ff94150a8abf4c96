//! Any bytes as a payload, and as the tables of a mapped image, behind right checksums, scanning with whatever loads.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fossick::testing::check_payload(bytes);
    fossick::testing::check_tables(bytes);
});
