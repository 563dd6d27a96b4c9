//! Which flag means something in which mode. A flag given in another mode gets a warning.

/// The flags that choose a mode.
pub const MODES: [&str; 7] = ["-b", "-c", "--pack", "-d", "-t", "-l", "-g"];

/// Every other flag, by its shortest spelling, and the modes that it applies to.
const TABLE: &[(&[&str], &[&str])] = &[
    (&["-R", "--include", "--exclude", "-q", "--silent", "--generate", "-h", "-V"], &MODES),
    (&["-D", "-T"], &["-b", "-c", "--pack", "-d", "-t", "-g"]),
    (&["-v"], &["-b", "-c", "--pack", "-d", "-t", "-l"]),
    (&["-o", "--stdout", "-f"], &["-b", "-c", "--pack", "-d"]),
    (&["--output-dir", "--rm", "-k"], &["-c", "--pack", "-d"]),
    (&["--best"], &["-b", "-c", "--pack"]),
    (&["--tokens"], &["-b", "-c"]),
    (&["--classic"], &["-b"]),
    (&["--range", "--lines"], &["-d"]),
    (&["--append", "--index", "--block-size"], &["--pack"]),
    (&["--member"], &["--pack", "-d", "-l", "-g"]),
    (&["--json", "--codes"], &["-l"]),
    (&["-i", "-w", "-F", "-n", "-A", "-B", "-C"], &["-g"]),
    (&["--regexp", "--file", "--extended-regexp", "--line-regexp", "--invert-match"], &["-g"]),
    (&["--max-count", "--text", "--skip-binary", "--plain", "--no-messages"], &["-g"]),
    (&["--count", "--files-with-matches", "--files-without-match", "--only-matching"], &["-g"]),
    (&["--with-filename", "--no-filename", "--null", "--color"], &["-g"]),
];

/// Whether `flag` means something in `mode`, which is one mode's flag or several, as in `-b -c`.
pub fn applies(flag: &str, mode: &str) -> bool {
    let mut rows = TABLE.iter().filter(|(flags, _)| flags.contains(&flag));
    MODES.contains(&flag) || rows.any(|(_, modes)| mode.split(' ').any(|it| modes.contains(&it)))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::{MODES, TABLE};
    use crate::cli::args::flags::Flags;
    use crate::cli::args::spelling::name_of;

    #[test]
    fn the_table_has_each_of_claps_flags_once() {
        let command = Flags::command();
        let flags = command.get_arguments().filter(|flag| !flag.is_positional());
        let mut defined: Vec<_> = flags.map(name_of).collect();
        let mut listed: Vec<_> =
            TABLE.iter().flat_map(|row| row.0).chain(&MODES).copied().collect();
        defined.sort();
        listed.sort();
        assert_eq!(listed, defined);
    }

    #[test]
    fn the_table_names_only_real_modes() {
        assert!(TABLE.iter().flat_map(|row| row.1).all(|mode| MODES.contains(mode)));
    }
}
