//! With `-g`, short flags mean what they mean in grep. Many of those letters mean something else in
//! the other modes, so clap knows such flags by their long names, and they are spelt out here.

use std::ffi::OsString;

use clap::{Arg, Command, Parser};
use hcz::files::os::{bytes_of, path_of};
use hcz::files::walk::{Operand, OperandKind};
use hcz::files::{Kind, names};

use super::flags::Flags;
use super::spelling::{long_flag, short_flag};

/// grep's letters and their long forms, but for those that clap knows.
const GREP_LETTERS: [(u8, &str); 17] = [
    (b'e', "regexp"),
    (b'f', "file"),
    (b'E', "extended-regexp"),
    (b'x', "line-regexp"),
    (b'v', "invert-match"),
    (b'm', "max-count"),
    (b'a', "text"),
    (b'I', "skip-binary"),
    (b'c', "count"),
    (b'l', "files-with-matches"),
    (b'L', "files-without-match"),
    (b'o', "only-matching"),
    (b'H', "with-filename"),
    (b'h', "no-filename"),
    (b'Z', "null"),
    (b's', "no-messages"),
    (b'q', "silent"),
];

/// For a search, `arguments` with grep's letters in their long forms, and no flags run together.
/// Any others are returned as they are. `command` must be built.
pub fn spell_out(command: &Command, arguments: Vec<OsString>) -> Vec<OsString> {
    let letters = Letters { command, prefers_pattern: false };
    if !letters.ask_for_search(&arguments) {
        return arguments;
    }
    // `-gline` could be `-g -l -i -n -e`, and `-gE` a search for "E". Scripts rely on the pattern,
    // so it wins wherever that makes sense of the other arguments.
    let as_flags = letters.spell(&arguments);
    let as_pattern = Letters { command, prefers_pattern: true }.spell(&arguments);
    if as_pattern != as_flags && has_no_other_pattern(&as_pattern) { as_pattern } else { as_flags }
}

/// Whether there is no `-e` or `-f`, and the first operand, if any, is something to search.
fn has_no_other_pattern(arguments: &[OsString]) -> bool {
    let Ok(flags) = Flags::try_parse_from([&"hcz".into()].into_iter().chain(arguments)) else {
        return false;
    };
    let is_input = |Operand { path, kind }| match kind {
        _ if names::is_compressed(&path) || names::is_pack(&path) => true,
        OperandKind::Stdin | OperandKind::Stream => true,
        OperandKind::File => Kind::at(&path).is_ok_and(|kind| kind != Kind::Other),
        OperandKind::Folder => flags.input.recursive,
        OperandKind::Unreachable => false,
    };
    !flags.search.has_patterns()
        && flags.operands.first().cloned().map(Operand::new).is_none_or(is_input)
}

struct Letters<'a> {
    command: &'a Command,
    /// Whether text joined to `-g` is the pattern if it has a letter that only grep knows.
    prefers_pattern: bool,
}

impl Letters<'_> {
    fn spell(&self, arguments: &[OsString]) -> Vec<OsString> {
        let (mut spelt, mut arguments) = (Vec::new(), arguments.iter().cloned());
        while let Some(argument) = arguments.next() {
            let mut flags = match bytes_of(&argument) {
                b"--" => return spelt.into_iter().chain([argument]).chain(arguments).collect(),
                bundle @ [b'-', first, ..] if *first != b'-' => self.split(bundle),
                other => vec![other.to_vec()],
            };
            // As in grep, the value of one of these flags may start with a dash.
            if let Some(last) = flags.last_mut().filter(|last| self.awaits_value(last))
                && let Some(value) = arguments.next()
            {
                last.extend([b"=", bytes_of(&value)].concat());
            }
            spelt.extend(flags.iter().map(|flag| path_of(flag).into()));
        }
        spelt
    }

    /// The flag that `letter` is outside a search.
    fn own(&self, letter: u8) -> Option<&Arg> {
        short_flag(self.command, letter)
    }

    /// The flag that `letter` is in a search, if that is another.
    fn greps(&self, letter: u8) -> Option<&Arg> {
        let (_, long) = GREP_LETTERS.iter().find(|(known, _)| *known == letter)?;
        long_flag(self.command, long.as_bytes())
    }

    fn awaits_value(&self, argument: &[u8]) -> bool {
        let is_named = |long: &str| argument.strip_prefix(b"--") == Some(long.as_bytes());
        let letter = GREP_LETTERS.iter().find(|(_, long)| is_named(long));
        letter.and_then(|&(letter, _)| self.greps(letter)).is_some_and(takes_value)
    }

    fn ask_for_search(&self, arguments: &[OsString]) -> bool {
        let (mut has_other_mode, mut has_g_as_value, mut has_operand) = (false, false, false);
        for argument in arguments.iter().map(bytes_of).take_while(|&it| it != b"--") {
            match argument {
                b"--grep" | [b'-', b'-', b'g', b'r', b'e', b'p', b'=', ..] => return true,
                [b'-', b'-', long @ ..] => {
                    has_other_mode |= long_flag(self.command, long).is_some_and(is_mode);
                }
                [b'-', bundle @ ..] => {
                    let value = bundle.iter().position(|&it| self.own(it).is_some_and(takes_value));
                    let (flags, rest) = bundle.split_at(value.unwrap_or(bundle.len()));
                    if rest.starts_with(b"g") {
                        return true;
                    }
                    has_other_mode |= flags.iter().any(|&it| self.own(it).is_some_and(is_mode));
                    has_g_as_value |= rest.starts_with(b"o") && rest.ends_with(b"g");
                }
                _ => has_operand |= has_g_as_value,
            }
        }
        // `-og` names the output `g`. But with an operand after it and no mode, it is `-o -g`.
        has_operand && !has_other_mode
    }

    /// Takes apart an argument such as `-inv`, `-m1`, `-5` or `-gwater`.
    fn split(&self, bundle: &[u8]) -> Vec<Vec<u8>> {
        let (mut flags, mut rest) = (Vec::new(), &bundle[1..]);
        while let [letter, after @ ..] = rest {
            let digits = rest.iter().take_while(|it| it.is_ascii_digit()).count();
            let has_value = match self.in_search(*letter) {
                _ if *letter == b'g' => self.is_pattern(after),
                flag => flag.is_some_and(takes_value) && !after.is_empty(),
            };
            let (value, long) =
                (if has_value { after } else { b"" }, self.greps(*letter).and_then(Arg::get_long));
            flags.push(match long {
                _ if digits > 0 => [b"--context=", &rest[..digits]].concat(),
                Some(long) if has_value => [b"--", long.as_bytes(), b"=", value].concat(),
                Some(long) => [b"--", long.as_bytes()].concat(),
                None if *letter == b'g' && has_value => {
                    [b"--grep=", value.strip_prefix(b"=").unwrap_or(value)].concat()
                }
                None if letter.is_ascii_alphabetic() => [b"-", &[*letter][..], value].concat(),
                None => return vec![bundle.into()],
            });
            rest = &rest[digits.max(1) + value.len()..];
        }
        flags
    }

    fn in_search(&self, letter: u8) -> Option<&Arg> {
        self.greps(letter).or_else(|| self.own(letter))
    }

    /// Whether the text that is joined to `-g` is the pattern.
    fn is_pattern(&self, text: &[u8]) -> bool {
        !self.are_flags(text)
            || self.prefers_pattern && text.iter().any(|&it| self.own(it).is_none())
    }

    /// Whether `text` can be read as flags, as `in` and `m1` can. Only a number may be joined
    /// to one, or to `-D` a name that is all flag letters, which hcz 1.0 takes so in `-gDbook`.
    fn are_flags(&self, text: &[u8]) -> bool {
        let [letter, after @ ..] = text else { return true };
        match self.in_search(*letter) {
            Some(flag) if is_mode(flag) => false,
            Some(flag) if takes_value(flag) => {
                after.is_empty()
                    || b"mABCT".contains(letter) && after.iter().all(u8::is_ascii_digit)
                    || *letter == b'D' && after.iter().all(|&it| self.own(it).is_some())
            }
            flag => flag.is_some() && self.are_flags(after),
        }
    }
}

fn takes_value(flag: &Arg) -> bool {
    flag.get_action().takes_values()
}

fn is_mode(flag: &Arg) -> bool {
    flag.get_help_heading() == Some("Modes")
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    fn command() -> Command {
        let mut command = Flags::command();
        command.build();
        command
    }

    #[test]
    fn the_help_of_each_flag_names_its_letter() {
        let command = command();
        for (letter, long) in GREP_LETTERS {
            let flag = long_flag(&command, long.as_bytes()).expect(long);
            let help = flag.get_help().unwrap().to_string();
            assert!(help.starts_with(&format!("-{}: ", char::from(letter))), "{long}");
        }
    }

    #[test]
    fn letters_are_greps_only_in_a_search() {
        let cases = [
            ("-cv -g x f", "--count --invert-match -g x f"),
            ("-ginm1 x", "-g -i -n --max-count=1 x"),
            ("-og x f", "--only-matching -g x f"),
            ("-ge -v -e=x -- -v", "-g --regexp=-v --regexp==x -- -v"),
            ("--grep=x --file - -n12i -A2", "--grep=x --file=- -n --context=12 -i -A2"),
            ("-gwater -g=x -gis404", "--grep=water --grep=x --grep=is404"),
            ("-gDbook x -gDate", "-g -Dbook x --grep=Date"),
            ("-cv f", "-cv f"),
            ("-c -olog f", "-c -olog f"),
            ("-og", "-og"),
            ("-v -- -g", "-v -- -g"),
        ];
        for (typed, spelt) in cases {
            let actual = spell_out(&command(), typed.split(' ').map(Into::into).collect());
            assert_eq!(actual.join(" ".as_ref()), spelt);
        }
    }
}
