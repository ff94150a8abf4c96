//! Each vector kernel against its portable twin and its definition, at every length and alignment.

use crate::base::ByteSet;
use crate::image::factor_costs::{MAX_OFFSETS, MAX_STRIDE};
use crate::runtime::filter::grams::{self, Grams};
use crate::runtime::filter::live::{Live, Runs};
use crate::runtime::filter::nibbles;
use crate::runtime::filter::squeeze;
use crate::runtime::simd::{Cpu, bits};

fn for_each_text(mut check: impl FnMut(&[u8], Cpu, &mut fastrand::Rng)) {
    let mut rng = fastrand::Rng::with_seed(11);
    for (skip, length) in (0..32).flat_map(|skip| (0..200).map(move |length| (skip, length))) {
        let bytes: Vec<u8> = (0..skip + length).map(|_| rng.u8(..) & [0xFF, 0x83][length % 2]).collect();
        [Cpu::detect(), Cpu::PORTABLE].into_iter().for_each(|cpu| check(&bytes[skip..], cpu, &mut rng.clone()));
    }
}

#[test]
fn squeezing_keeps_live_bytes_and_the_byte_after_each() {
    for_each_text(|text, cpu, rng| {
        let live: ByteSet = (0..=255).filter(|_| rng.bool()).collect();
        let (mut kept, mut places) = (vec![0; text.len() + squeeze::SLACK], vec![0; text.len() + squeeze::SLACK]);
        let count = Live::new(live, 1).squeeze::<true>(text, &mut kept, &mut places, cpu);
        let stays =
            (0..text.len()).filter(|&at| text[at.saturating_sub(1)..=at].iter().any(|&byte| live.contains(byte)));
        assert!(stays.map(|at| (text[at], at as u32)).eq(kept.into_iter().zip(places).take(count)));
    });
}

#[test]
fn runs_are_the_long_enough_stretches_of_live_bytes() {
    for_each_text(|text, cpu, rng| {
        let mut rng = fastrand::Rng::with_seed(text.iter().fold(rng.u64(..), |seed, &byte| seed ^ u64::from(byte)));
        let (dead, most) = (rng.u8(..30), 1 << rng.usize(..8));
        let (live, least) = ((0..=255).filter(|_| rng.u8(..) >= dead).collect::<ByteSet>(), rng.usize(1..=most));
        let place = |run: &[u8]| run.as_ptr().addr() - text.as_ptr().addr();
        let expected = text.split(|&byte| !live.contains(byte)).filter(|run| run.len() >= least.min(16));
        match Live::new(live, least).runs(text, cpu) {
            Some(runs) => assert!(runs.eq(expected.map(|run| place(run)..place(run) + run.len()))),
            None => assert!(text.len() >= Runs::TOO_LONG),
        }
    });
}

#[test]
fn nibbles_pass_where_one_bucket_allows_them_all() {
    for_each_text(|text, cpu, rng| {
        let tables: Vec<[u8; 16]> =
            (0..rng.usize(1..=MAX_OFFSETS)).map(|_| std::array::from_fn(|_| rng.u8(..))).collect();
        let passes = |window: &[u8]| {
            window.iter().zip(&tables).fold(0xFF, |all, (byte, table)| all & table[usize::from(byte & 15)]) != 0
        };
        let expected: Vec<u32> =
            (0..).zip(text.windows(tables.len())).filter(|window| passes(window.1)).map(|window| window.0).collect();
        let room = rng.usize(..=text.len());
        let mut found = vec![0; room + nibbles::SLACK];
        let count = nibbles::Nibbles::new(tables.clone()).find(text, &mut found, cpu);
        assert_eq!(count.map(|count| &found[..count]), (expected.len() <= room).then_some(&expected[..]));
    });
}

#[test]
fn masks_mark_what_is_not_zero() {
    for_each_text(|text, cpu, _| {
        let words: Vec<u32> = text.iter().take(64).map(|&byte| u32::from(byte) << (byte % 24)).collect();
        let expected = || (0..words.len()).filter(|&at| text[at] != 0);
        assert!(bits::ones(bits::nonzero_words(&words, cpu)).eq(expected()));
        assert!(text.first_chunk().is_none_or(|bytes| bits::ones(bits::nonzero_bytes(bytes, cpu)).eq(expected())));
    });
}

#[test]
fn grams_pass_wherever_a_window_stands() {
    let mut rng = fastrand::Rng::with_seed(12);
    for size in (0..100).chain((500..9000).step_by(37)) {
        let (length, stride) = ([1, 3, 8, 16][rng.usize(..4)], rng.usize(1..=MAX_STRIDE));
        let text: Vec<u8> = (0..size).map(|_| rng.u8(..)).collect();
        let windows: Vec<(u32, &[u8])> =
            (0..).zip(text.windows(length + stride - 1)).filter(|_| rng.u8(..9) == 0).collect();
        let mut table =
            Grams::new(length, stride, 0xDF, rng.u32(8..=16), &mut crate::image::Allowance::new(u64::MAX)).unwrap();
        windows.iter().for_each(|window| table.insert(&window.1.to_ascii_uppercase()));
        let [found, twin] = [Cpu::detect(), Cpu::PORTABLE].map(|cpu| {
            let mut found = vec![0; size + 8 + grams::SLACK];
            let count = table.find(&text, &mut found, cpu).unwrap();
            std::collections::BTreeSet::from_iter(found.into_iter().take(count))
        });
        assert!(found == twin && windows.iter().all(|window| found.contains(&window.0)));
        assert_eq!(table.find(&text, &mut [0; grams::SLACK], Cpu::detect()).is_some(), found.is_empty());
    }
}
