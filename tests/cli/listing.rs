//! `-l`.

use insta::assert_snapshot;
use serde_json::Value;

use crate::scratch::{Scratch, TEXT};

fn json_lines(scratch: &Scratch, arguments: &str) -> Vec<Value> {
    let text = scratch.run(arguments).quiet().text();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_file_is_described_without_its_codebook() {
    let scratch = Scratch::packed();
    let (id, size) = (scratch.id("HuffmanCodebook"), scratch.read("a.txt.hcz").len());
    scratch.remove("HuffmanCodebook");
    let table = scratch.run("-l a.txt.hcz").quiet().text();
    let ratio = TEXT.len() as f64 / size as f64;
    let expected =
        format!("compressed original ratio codebook name {size} 69 {ratio:.2} {id} a.txt.hcz");
    assert_eq!(table.split_whitespace().collect::<Vec<_>>().join(" "), expected);

    let [object] = &json_lines(&scratch, "-l --json -R .")[..] else { panic!("not one line") };
    assert_eq!(object["path"], "./a.txt.hcz");
    assert_eq!([&object["original"], &object["compressed"]], [TEXT.len(), size]);
    assert_eq!(object["codebooks"], serde_json::json!([id]));
}

#[test]
fn several_files_get_a_total() {
    let scratch = Scratch::packed();
    scratch.write("twice.hcz", scratch.read("a.txt.hcz").repeat(2));
    let table = scratch.run("-l -v -R .").quiet().text();
    assert!(table.contains("2 frames, 2 blocks"), "{table}");
    let total: Vec<_> = table.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(total[0], (3 * scratch.read("a.txt.hcz").len()).to_string());
    assert_eq!(total[1], (3 * TEXT.len()).to_string());
}

#[test]
fn a_native_codebook_is_listed_table_by_table() {
    let scratch = Scratch::new();
    let book = hcz::Codebook::from_bytes(scratch.read("HuffmanCodebook")).unwrap();
    let object = &json_lines(&scratch, "-l -v --json HuffmanCodebook")[0];
    assert_eq!(object["id"], book.id().to_string());
    assert_eq!(object["tokens"], book.token_count());
    assert_eq!(object["statistics"].as_array().unwrap().len(), book.table_count());

    let rows = scratch.run("-l --codes HuffmanCodebook").quiet().text();
    let rows: Vec<_> = rows.lines().filter(|row| !row.starts_with("# table ")).collect();
    let codes: Vec<_> = (0..book.table_count()).flat_map(|table| book.codes(table)).collect();
    assert_eq!(rows.len(), codes.len());
    for (row, (code, _)) in rows.iter().zip(codes) {
        let (shown_code, token) = row.split_once('\t').unwrap();
        assert_eq!(shown_code, code.to_string());
        assert!(!token.is_empty() && !token.contains(char::is_control));
    }
}

#[test]
fn a_classic_codebook_and_file_are_described() {
    let scratch = Scratch::empty();
    scratch.write("book", "00\t \n01\t\n\n10\tC:\\\n110\t\x1b\n111\tété\n");
    scratch.write("a.hcz", "0001");
    let commands =
        ["-l -v book a.hcz", "-l --codes book", "-l --json book a.hcz", "-l --json --codes book"];
    assert_snapshot!(commands.map(|it| scratch.run(it).quiet().text()).join("\n"));
}

#[test]
fn anything_else_is_an_error() {
    let scratch = Scratch::packed();
    scratch.write("notes", TEXT);
    assert!(scratch.run("-l notes a.txt.hcz").exits(1).text().contains("a.txt.hcz"));
    scratch.run("-l --codes a.txt.hcz").exits(1);
    assert_snapshot!(scratch.transcript());
}
