//! The warning that the codebook no longer fits.

use crate::scratch::Scratch;
use crate::texts::{BASE64, CYRILLIC, Dice, HEX, LATIN, language, log};

/// `book` is trained on the folder `old`.
fn trained_on(text: impl Fn(u64) -> Vec<u8>) -> Scratch {
    let scratch = Scratch::empty();
    (0..60).for_each(|seed| scratch.write(format!("old/{seed}"), text(seed)));
    scratch.prepare("-b -R old -D book");
    scratch
}

#[track_caller]
fn assert_warns_once(scratch: &Scratch, arguments: &str) {
    let outcome = scratch.run(arguments).exits(0).says("warning: book: no longer fits").says("-b");
    assert_eq!(outcome.stderr.lines().count(), 1);
}

#[test]
fn a_new_field_in_a_log_gets_one_warning() {
    let scratch = trained_on(|seed| log(seed, 9000, |_| String::new()));
    for seed in 0..4 {
        let id = |dice: &mut Dice| format!(r#","id":"{}""#, dice.string(HEX, 32));
        scratch.write(format!("new/{seed}"), log(seed, 200_000, id));
    }
    assert_warns_once(&scratch, "-c -T 2 -R new -D book");
    assert_warns_once(&scratch, "-c --stdout new/0 -D book");
    scratch.run("-c -q -f -R new -D book").quiet();
    scratch.run("-b -c -f -R new -D other").quiet();
}

#[test]
fn a_foreign_codebook_gets_it_too_but_not_for_one_small_file() {
    let scratch = trained_on(|seed| language(LATIN, seed, 9000));
    (0..50).for_each(|seed| scratch.write(format!("new/{seed}"), language(CYRILLIC, seed, 3000)));
    assert_warns_once(&scratch, "-c -R new -D book");
    scratch.run("-c --stdout new/0 -D book").quiet();
}

#[test]
fn a_few_large_files_that_do_not_fit_get_none() {
    let scratch = trained_on(|seed| language(LATIN, seed, 9000));
    (100..160).for_each(|seed| scratch.write(format!("new/{seed}"), language(LATIN, seed, 9000)));
    for (seed, alphabet) in [(0, HEX), (1, BASE64)] {
        scratch.write(format!("new/table{seed}"), Dice(seed).string(alphabet, 300_000));
    }
    scratch.run("-c -R new -D book").quiet();
    assert_warns_once(&scratch, "-c --stdout new/table0 new/table1 -D book");
}
