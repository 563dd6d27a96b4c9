//! How the flags were spelt: run together, repeated or unknown.
//!
//! clap would accept the first two in silence and refuse the third, so the arguments pass through
//! here first. What the flags are comes from clap's definition.

use std::ffi::{OsStr, OsString};

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, ArgAction, Command};
use hcz::files::escape::Escaped;
use hcz::files::os::{bytes_of, path_of};

use crate::cli::report::{Problem, Result};

/// The flags of the classic programs. Beside only these, one unknown letter is passed over. Those
/// programs take them one by one, so running them together gets a warning.
const BASIC: [&str; 4] = ["build", "compress", "decompress", "recursive"];

/// The arguments with each flag on its own, ready for clap.
pub struct Spelling<'a> {
    command: &'a Command,
    pub arguments: Vec<OsString>,
    pub warnings: Vec<Problem>,
    /// The known flags in the order given, each once.
    pub given: Vec<&'a Arg>,
    unknown_letters: Vec<u8>,
    /// The digits of the last flag such as `-9` or `-19`.
    number: Vec<u8>,
}

impl<'a> Spelling<'a> {
    /// `command` must be built, so that it knows which flags take values.
    pub fn check(command: &'a Command, arguments: Vec<OsString>) -> Result<Self> {
        let mut spelling = Self {
            command,
            arguments: vec!["hcz".into()],
            warnings: Vec::new(),
            given: Vec::new(),
            unknown_letters: Vec::new(),
            number: Vec::new(),
        };
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            match bytes_of(&argument) {
                b"--" => {
                    spelling.arguments.push(argument);
                    spelling.arguments.extend(arguments.by_ref());
                }
                [b'-', b'-', name @ ..] => {
                    let name = name.split(|&byte| byte == b'=').next().unwrap_or(name);
                    spelling.note(long_flag(command, name));
                    spelling.arguments.push(argument);
                }
                [b'-', letters @ ..] if !letters.is_empty() => {
                    spelling.refuse_dashed_value(&argument)?;
                    spelling.split(letters)?;
                }
                // clap takes no value that starts with `-`, so a value is never mistaken for a flag.
                _ => spelling.arguments.push(argument),
            }
        }
        spelling.read_number();
        spelling.judge_unknown_letters()?;
        Ok(spelling)
    }

    fn note(&mut self, flag: Option<&'a Arg>) {
        let Some(flag) = flag else { return };
        if !self.given.contains(&flag) {
            self.given.push(flag);
        } else if !matches!(flag.get_action(), ArgAction::Append) {
            let hint = match flag.get_action().takes_values() {
                true => "the last value is used",
                false => "once is enough",
            };
            let cause = format!("{} is given more than once", name_of(flag));
            self.warnings.push(Problem::new(cause).hint(hint));
        }
    }

    /// In `-T -1` or `-o -x`, the fault is not that the second is an unknown flag.
    fn refuse_dashed_value(&self, argument: &OsStr) -> Result<()> {
        let previous = match self.arguments.last().map(bytes_of) {
            Some([b'-', b'-', name @ ..]) => long_flag(self.command, name),
            Some(&[b'-', letter]) => short_flag(self.command, letter),
            _ => None,
        };
        let needs_value = |flag: &&Arg| flag.get_num_args().is_some_and(|n| n.min_values() > 0);
        let Some(flag) = previous.filter(needs_value) else {
            return Ok(());
        };
        let (long, value) = (flag.get_long().unwrap_or_default(), Escaped(bytes_of(&argument)));
        Err(Problem::new(format!("{} needs a value", name_of(flag)))
            .hint(format!("if {value} is the value, write --{long}={value}")))
    }

    /// Takes apart an argument such as `-R`, `-cR` or `-T2`.
    fn split(&mut self, letters: &[u8]) -> Result<()> {
        let whole = Escaped(letters);
        let unknown = || Problem::new(format!("unknown flag -{whole}"));
        if long_flag(self.command, letters).is_some() {
            return Err(unknown().hint(format!("did you mean --{whole}?")));
        }
        let mut parts = Vec::new();
        let mut rest = letters;
        let mut is_basic = true;
        while let [letter, after @ ..] = rest {
            if letter.is_ascii_digit() {
                let digits;
                (digits, rest) =
                    rest.split_at(rest.iter().take_while(|it| it.is_ascii_digit()).count());
                self.number = digits.to_vec();
                continue;
            }
            let flag = short_flag(self.command, *letter);
            is_basic &= flag.is_none_or(|flag| BASIC.contains(&flag.get_id().as_str()));
            let has_value = flag.is_some_and(|flag| self.is_value_of(flag, after));
            let part;
            (part, rest) = rest.split_at(if has_value { rest.len() } else { 1 });
            let part = [b"-", part].concat();
            match flag {
                Some(_) => self.arguments.push(path_of(&part).into()),
                None if letter.is_ascii_alphanumeric() => self.unknown_letters.push(*letter),
                None => return Err(unknown().hint(DASHED_OPERAND)),
            }
            self.note(flag);
            parts.push(Escaped(&part).to_string());
        }
        if parts.len() > 1 && is_basic {
            let cause = format!("-{whole} was read as {}", parts.join(" "));
            self.warnings.push(Problem::new(cause));
        }
        Ok(())
    }

    /// Whether the text joined to a short flag is its value. In `-gi` it is another flag.
    fn is_value_of(&self, flag: &Arg, text: &[u8]) -> bool {
        let optional = flag.get_num_args().is_some_and(|n| n.min_values() == 0);
        let all_flags = || text.iter().all(|&letter| short_flag(self.command, letter).is_some());
        flag.get_action().takes_values() && !(optional && all_flags())
    }

    /// gzip's and zstd's levels: from 9 up they mean `--best`, and below that the default.
    fn read_number(&mut self) {
        let level = self
            .number
            .iter()
            .fold(0_u8, |level, digit| level.saturating_mul(10).saturating_add(digit - b'0'));
        if level >= 9 {
            self.arguments.insert(1, "--best".into());
        }
    }

    fn judge_unknown_letters(&mut self) -> Result<()> {
        let Some(&letter) = self.unknown_letters.first() else {
            return Ok(());
        };
        let unknown = Problem::new(format!("unknown flag -{}", char::from(letter)));
        let forgiving = |flag: &&Arg| BASIC.contains(&flag.get_id().as_str());
        let alone = self.unknown_letters.iter().all(|&other| other == letter);
        if alone && self.given.iter().all(forgiving) {
            self.warnings.push(unknown.hint("going on without it"));
            return Ok(());
        }
        Err(unknown.hint(self.suggestion(letter)))
    }

    fn suggestion(&self, letter: u8) -> String {
        if self.given.iter().any(|flag| flag.get_id() == "grep") {
            return SEE_HELP.into();
        }
        let same_initial = || {
            let initial = char::from(letter.to_ascii_lowercase());
            let mut flags = self.command.get_arguments();
            flags.find(|flag| flag.get_long().is_some_and(|long| long.starts_with(initial)))
        };
        let other_case = letter ^ b'a' ^ b'A';
        let nearest = short_flag(self.command, other_case).or_else(same_initial);
        match nearest.and_then(Arg::get_long) {
            Some(long) => format!("did you mean --{long}?"),
            None => SEE_HELP.into(),
        }
    }
}

const SEE_HELP: &str = "hcz --help lists the flags";
const DASHED_OPERAND: &str = "put -- before a path or pattern that starts with -";

pub fn long_flag<'a>(command: &'a Command, name: &[u8]) -> Option<&'a Arg> {
    command.get_arguments().find(|flag| {
        let aliases = flag.get_all_aliases().unwrap_or_default();
        flag.get_long().into_iter().chain(aliases).any(|long| long.as_bytes() == name)
    })
}

pub fn short_flag(command: &Command, letter: u8) -> Option<&Arg> {
    let letter = char::from(letter);
    command.get_arguments().find(|flag| {
        let aliases = flag.get_all_short_aliases().unwrap_or_default();
        flag.get_short() == Some(letter) || aliases.contains(&letter)
    })
}

/// A flag's shortest spelling.
pub fn name_of(flag: &Arg) -> String {
    match flag.get_short() {
        Some(letter) => format!("-{letter}"),
        None => format!("--{}", flag.get_long().unwrap_or_default()),
    }
}

/// Puts clap's refusal into one line like every other message.
pub fn reword(error: &clap::Error) -> Problem {
    let context = |kind| {
        let text = error.get(kind)?.to_string();
        Some(Escaped(text.as_bytes()).to_string()).filter(|text| !text.is_empty())
    };
    let flag = context(ContextKind::InvalidArg).unwrap_or_default();
    let value = context(ContextKind::InvalidValue);
    let cause = match (error.kind(), value) {
        (ErrorKind::UnknownArgument, _) => format!("unknown flag {flag}"),
        (ErrorKind::TooManyValues, _) => format!("{flag} takes no value"),
        (_, Some(value)) => format!("'{value}' is not a valid value for {flag}"),
        (ErrorKind::InvalidValue, None) if !flag.starts_with('-') => "a path is empty".into(),
        (ErrorKind::InvalidValue, None) => format!("{flag} needs a value"),
        (kind, None) => kind.to_string(),
    };
    let hint = context(ContextKind::SuggestedArg)
        .map(|flag| format!("did you mean {flag}?"))
        .or_else(|| context(ContextKind::ValidValue).map(|values| format!("use one of {values}")))
        .or_else(|| std::error::Error::source(error).map(ToString::to_string));
    Problem::new(cause).hint(hint.as_deref().unwrap_or(SEE_HELP))
}
