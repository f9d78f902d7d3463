//! What a child may reach. Linux confines a thread, and with it every process that the thread starts.

pub use system::{confine_this_thread, is_complete};

#[cfg(target_os = "linux")]
mod system {
    use std::fs::File;
    use std::path::Path;

    use landlock::{
        ABI, Access, AccessFs, AccessNet, CompatLevel, Compatible, PathBeneath, Ruleset, RulesetAttr,
        RulesetCreatedAttr, Scope, path_beneath_rules,
    };
    use nix::libc;
    use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

    /// An older kernel enforces the part that it knows.
    const LANDLOCK: ABI = ABI::V6;
    const SETTINGS_OF_LIBRARIES: [&str; 3] = ["/etc/ld.so.cache", "/etc/fonts", "/var/cache/fontconfig"];

    /// From now on it can read `source` and the installed programs. It can write nothing, and open no socket.
    pub fn confine_this_thread(program: &Path, source: &File) -> anyhow::Result<()> {
        let prefixes = ["/", "/usr", "/usr/local"].map(Path::new).into_iter().chain(program.ancestors().nth(2));
        let installed = prefixes.flat_map(|prefix| ["bin", "lib", "lib64", "share"].map(|folder| prefix.join(folder)));
        Ruleset::default()
            .handle_access(AccessFs::from_all(LANDLOCK))?
            .handle_access(AccessNet::from_all(LANDLOCK))?
            .scope(Scope::from_all(LANDLOCK))?
            .create()?
            .add_rules(path_beneath_rules(installed.chain([program.to_owned()]), AccessFs::from_read(LANDLOCK)))?
            .add_rules(path_beneath_rules(SETTINGS_OF_LIBRARIES, AccessFs::ReadFile | AccessFs::ReadDir))?
            .add_rule(PathBeneath::new(source, AccessFs::ReadFile))?
            .restrict_self()?;
        forbid_sockets()
    }

    /// Most kernels' Landlock lets UDP through, and Postgres's own socket too.
    fn forbid_sockets() -> anyhow::Result<()> {
        let Ok(processor) = std::env::consts::ARCH.try_into() else { return Ok(()) };
        let calls = [libc::SYS_socket, libc::SYS_io_uring_setup].map(|call| (call, Vec::new()));
        let refuse = SeccompAction::Errno(libc::EPERM.cast_unsigned());
        let filter: BpfProgram =
            SeccompFilter::new(calls.into(), SeccompAction::Allow, refuse, processor)?.try_into()?;
        Ok(seccompiler::apply_filter(&filter)?)
    }

    /// Whether the kernel can keep a child from files.
    pub fn is_complete() -> bool {
        let required = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
        required.handle_access(AccessFs::ReadFile).and_then(Ruleset::create).is_ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn confine_this_thread(_program: &std::path::Path, _source: &std::fs::File) -> anyhow::Result<()> {
        Ok(())
    }

    pub fn is_complete() -> bool {
        false
    }
}
