//! Any bytes as a payload behind right checksums, scanning with whatever loads.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fossick::testing::check_payload(bytes);
});
