//! What a package installs beside the binary: shell completions and the manual page.

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::session::Status;
use super::{Failure, print};

pub fn completions(shell: Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "aipl", &mut script);
    print(&String::from_utf8_lossy(&script)).map(|()| Status::SUCCESS)
}

pub fn page() -> Result<Status, Failure> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Arguments::command()).render(&mut page)?;
    print(&String::from_utf8_lossy(&page)).map(|()| Status::SUCCESS)
}
