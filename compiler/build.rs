//! Generates the parser of bracket structure.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Without the folder, Cargo would not notice a new grammar.
    println!("cargo::rerun-if-changed=src");
    lalrpop::Configuration::new()
        .use_cargo_dir_conventions()
        .emit_rerun_directives(true)
        .process()
}
