//! Decides which back ends the target gets, and compiles the `fenv` kernel.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(x86_kernels, neon_kernels, fenv_kernels)");
    println!("cargo::rustc-check-cfg=cfg(optimized, x86_vectors, neon_vectors)");

    // Miri runs neither assembly nor C.
    if env::var_os("CARGO_CFG_MIRI").is_some() {
        return;
    }
    // The assembly takes a pointer for a whole register, which x32 and ILP32 break.
    let is_lp64 = target_is("POINTER_WIDTH", "64");
    // Soft-float targets lack these baseline features, and may not touch vector registers.
    let x86 = is_lp64 && target_is("ARCH", "x86_64") && target_is("FEATURE", "sse2");
    let aarch64 = is_lp64 && target_is("ARCH", "aarch64") && target_is("FEATURE", "neon");
    let neon = aarch64 && target_is("ENDIAN", "little");
    // Unoptimised, code over the vector traits is far slower than scalar code, and fills the stack.
    let optimized = opt_level() != "0";
    for (name, holds) in [
        ("optimized", optimized),
        ("x86_kernels", x86),
        ("x86_vectors", x86 && optimized),
        ("neon_kernels", neon),
        ("neon_vectors", neon && optimized),
    ] {
        if holds {
            println!("cargo::rustc-cfg={name}");
        }
    }
    #[cfg(feature = "fenv")]
    compile_fenv_kernel(x86 || aarch64);
}

/// That of this crate's profile, unless RUSTFLAGS overrides it.
fn opt_level() -> String {
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let stated = flags
        .rsplit('\x1f')
        .find_map(|flag| Some(flag.split_once("opt-level=")?.1.to_owned()));
    stated.or(env::var("OPT_LEVEL").ok()).unwrap_or_default()
}

fn target_is(key: &str, value: &str) -> bool {
    env::var(format!("CARGO_CFG_TARGET_{key}"))
        .is_ok_and(|values| values.split(',').any(|one| one == value))
}

#[cfg(feature = "fenv")]
fn compile_fenv_kernel(has_assembly: bool) {
    const SOURCE: &str = "src/backend/fenv.c";
    println!("cargo::rerun-if-changed={SOURCE}");

    // Some C runtimes neither clear nor restore every mode: MinGW's `fesetenv` skips MXCSR. So
    // fenv.rs does both where it has assembly. .ci/check-fenv-libc tests the libraries trusted here.
    let libc_restores = target_is("OS", "linux")
        && target_is("ENV", "gnu")
        && ["arm", "powerpc64", "riscv64", "s390x"]
            .iter()
            .any(|arch| target_is("ARCH", arch));
    // A cross compiler may have <fenv.h> although the program will link no libc.
    if !(has_assembly || libc_restores) || target_is("OS", "none") {
        return;
    }
    let mut build = cc::Build::new();
    // The back end is optional, so a failure gets one line and not the compiler's output.
    build.cargo_warnings(false);
    if libc_restores {
        build.define("UFP_LIBC_RESTORES", None);
    }
    let compiled = build.try_get_compiler().and_then(|compiler| {
        if compiler.is_like_msvc() {
            build.flag("/fp:strict");
        } else {
            build.flags(["-frounding-math", "-ffp-contract=off"]);
        }
        build.file(SOURCE).try_compile("ufp_fenv")
    });
    match compiled {
        Ok(()) => {
            println!("cargo::rustc-cfg=fenv_kernels");
            if target_is("FAMILY", "unix") {
                println!("cargo::rustc-link-lib=m");
            }
        }
        Err(cause) => println!("cargo::warning=building without the `fenv` back end: {cause}"),
    }
}
