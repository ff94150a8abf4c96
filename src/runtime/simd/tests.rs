//! Holds each operation of this CPU to its portable twin.

use super::portable::Portable;
use super::{ByteTable, Cpu, LANES, Simd, vectorized};
use crate::base::ByteSet;

/// The outcome of every operation on two vectors.
#[inline(always)]
fn outcomes<S: Simd>(simd: S, first: &[u8; LANES], second: &[u8; LANES]) -> Vec<Vec<u8>> {
    let (a, b) = (simd.load(first), simd.load(second));
    let table: &[u8; 16] = first.first_chunk().unwrap();
    let words: [u64; 4] = bytemuck::cast(*second);
    let bits = u32::from(first[0] % 64);
    let vectors = [
        simd.join(table, second.last_chunk().unwrap()),
        simd.of_words(words),
        simd.splat(first[0]),
        simd.splat_quad(words[0] as u32),
        simd.and(a, b),
        simd.or(a, b),
        simd.xor(a, b),
        simd.equal(a, b),
        simd.high_nibbles(a),
        simd.shuffle(a, b),
        simd.load_padded(&first[..16 + usize::from(first[2] % 17)], usize::from(first[3] % 40)),
        simd.evens(a, b),
        simd.multiply_quads(a, b),
        simd.shift_quads_down(b, bits % 32),
        simd.shift_words_up(b, bits),
        simd.shift_words_down(b, bits),
        simd.previous_words(a, b),
    ];
    let mut outcomes: Vec<Vec<u8>> = vectors.iter().map(|&vector| simd.bytes(vector).into()).collect();
    outcomes.push(simd.top_bits(a).to_le_bytes().into());
    outcomes.push(simd.pick(words[0], words[1] & u64::from_le_bytes([7; 8])).to_le_bytes().into());
    outcomes.push(simd.collect(|at| first[2 * at]).into());
    outcomes
}

#[test]
fn every_operation_equals_its_portable_twin() {
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..2000 {
        let mask = [0xFF, 0x81][round % 2];
        let [first, second]: [[u8; LANES]; 2] = [(); 2].map(|()| std::array::from_fn(|_| rng.u8(..) & mask));
        let native = vectorized!(Cpu::detect(), |simd| outcomes(simd, &first, &second));
        assert_eq!(native, outcomes(Portable, &first, &second));
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_gets_its_own_kernels() {
    assert!(Cpu::detect().has_shuffles());
}

#[test]
fn a_table_marks_the_members_of_its_set_at_every_length() {
    let mut rng = fastrand::Rng::with_seed(2);
    for length in 0..80 {
        let set: ByteSet = (0..=255).filter(|_| rng.bool()).collect();
        let text: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        for (at, cpu) in (0..=length).flat_map(|at| [(at, Cpu::detect()), (at, Cpu::PORTABLE)]) {
            let expected =
                text[at..].iter().take(LANES).rfold(0, |mask, &byte| mask << 1 | u32::from(set.contains(byte)));
            assert_eq!(vectorized!(cpu, |simd| ByteTable::new(&set).members_at(simd, &text, at)), expected);
        }
    }
}
