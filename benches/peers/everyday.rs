//! Times whole programs, each once and beside the faster of its peers.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::systems::{Job, System};
use crate::{Result, list, measure};

/// The installed systems that a program's line `% peers:` names. GNU Prolog lacks what many need.
fn peers(file: &Path) -> Result<Vec<System>> {
    let text = fs::read_to_string(file)?;
    let line = text.lines().find_map(|line| line.strip_prefix("% peers:"));
    let line = line.ok_or_else(|| format!("{} names no peers", file.display()))?;
    let is_named = |system: &System| line.split(' ').any(|word| word == system.program());
    let peers = [System::Gplc, System::Swipl].into_iter().filter(is_named);
    Ok(peers.filter(|system| system.is_installed()).collect())
}

/// The table of a folder of `bench-programs/` in Markdown, with the geometric mean and the worst case.
pub fn table(folder: &str, wanted: impl Fn(&str) -> bool, scratch: &Path) -> Result<String> {
    let mut text = format!("| Program of `{folder}/` | `aipl` | Faster peer | Its time |\n");
    text += "| --- | --: | --- | --: |\n";
    let mut ratios = Vec::new();
    for (name, file) in list::programs(folder) {
        if !wanted(&name) {
            continue;
        }
        let systems = [vec![System::Aipl], peers(&file)?].concat();
        let row = measure(&name, &Job { file, repeats: 1 }, &systems, scratch)?;
        let faster = (1..systems.len()).min_by(|&a, &b| row.ratio(a).total_cmp(&row.ratio(b)));
        if let Some(column) = faster {
            let (own, peer) = (row.seconds[0] * 1e3, systems[column].name());
            let ratio = row.ratio(column);
            writeln!(text, "| {name} | {own:.0} ms | `{peer}` | {ratio:.1}× |")?;
            ratios.push(ratio);
        }
    }
    let Some(worst) = ratios.iter().copied().reduce(f64::min) else {
        return Ok(String::new());
    };
    let mean = (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp();
    writeln!(text, "| **geometric mean** | | | **{mean:.1}×** |")?;
    writeln!(text, "| **worst** | | | **{worst:.1}×** |")?;
    Ok(text)
}
