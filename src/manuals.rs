//! The manual pages and the shell completions, made from the command line's own definition.

use std::path::Path;

use clap_complete::Shell;

pub fn write(command: clap::Command, folder: &Path) -> anyhow::Result<()> {
    std::fs::create_dir_all(folder)?;
    // The completions would offer the hidden commands too.
    let shown: Vec<_> = command.get_subcommands().filter(|command| !command.is_hide_set()).cloned().collect();
    let mut completed = clap::Command::new("tablo").args(command.get_arguments()).subcommands(shown);
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut completed, "tablo", folder)?;
    }
    Ok(clap_mangen::generate_to(command, folder)?)
}
