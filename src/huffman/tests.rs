//! Seeded properties of codes, from their lengths to their bits and back.

use fastrand::Rng;

use super::*;

/// Weights from even to steeply uneven, some of them zero.
fn weights(random: &mut Rng, most: usize) -> Vec<u64> {
    let steepness = random.u32(1..40);
    (0..random.usize(2..=most)).map(|_| random.u64(..) >> random.u32(64 - steepness..64)).collect()
}

fn cost(weights: &[u64], lengths: &[u8]) -> u64 {
    weights.iter().zip(lengths).map(|(weight, &length)| weight * u64::from(length)).sum()
}

/// The least cost of any prefix code, by trying every way to part the symbols in two.
fn least_cost(weights: &[u64]) -> u64 {
    let mut least = vec![0; 1 << weights.len()];
    for set in (1..least.len()).filter(|set| !set.is_power_of_two()) {
        let members = (0..weights.len()).filter(|symbol| set >> symbol & 1 == 1);
        let parted =
            (1..set).filter(|part| part & !set == 0).map(|part| least[part] + least[set ^ part]);
        least[set] = parted.min().unwrap() + members.map(|symbol| weights[symbol]).sum::<u64>();
    }
    least[least.len() - 1]
}

#[test]
fn no_prefix_code_is_cheaper() {
    let mut random = Rng::with_seed(3);
    for _ in 0..300 {
        let weights = weights(&mut random, 8);
        assert_eq!(
            cost(&weights, &optimal_code_lengths(weights.iter().copied())),
            least_cost(&weights),
            "{weights:?}"
        );
    }
}

#[test]
fn limited_codes_are_prefix_free_complete_and_nearly_optimal() {
    let mut random = Rng::with_seed(4);
    for _ in 0..300 {
        let weights = weights(&mut random, 300);
        let lengths = limited_code_lengths(&weights, MAX_CODE_LENGTH);
        assert!(is_complete(&lengths));
        let optimal = cost(&weights, &optimal_code_lengths(weights.iter().copied()));
        assert!(cost(&weights, &lengths) <= optimal + optimal / 100, "{weights:?}");

        let spell = |(code, &length): (u32, &u8)| format!("{code:0width$b}", width = length.into());
        let mut codes: Vec<String> = canonical_codes(&lengths).zip(&lengths).map(spell).collect();
        codes.sort();
        assert!(codes.windows(2).all(|pair| !pair[1].starts_with(&pair[0])));
    }
}

#[test]
fn tables_read_back_what_was_written() {
    let mut random = Rng::with_seed(5);
    for _ in 0..200 {
        let lengths = limited_code_lengths(&weights(&mut random, 300), MAX_CODE_LENGTH);
        let codes: Vec<u32> = canonical_codes(&lengths).collect();
        let groups: Vec<Group> =
            Group::in_a_row(lengths.iter().map(|_| random.u8(..=10))).collect();

        let mut buffer = vec![0; 4 * groups.len() + BitWriter::MARGIN];
        let mut writer = BitWriter::new(&mut buffer);
        let values: Vec<u32> = groups.iter().map(|group| random.u32(group.values())).collect();
        for (number, (group, value)) in groups.iter().zip(&values).enumerate() {
            let bits = codes[number] << group.index_bits | (value - group.first);
            writer.write(bits.into(), (lengths[number] + group.index_bits).into());
        }
        let end = writer.position();

        let mut tables = DecodeTables::default();
        tables.load(&groups, &lengths);
        let mut position = 0;
        for value in values {
            let bits = peek_bits(&buffer, position);
            let entry = tables.borrowed().entry(0, bits);
            assert_eq!(entry.value(bits), value);
            position += entry.bit_count();
        }
        assert_eq!(position, end);
    }
}
