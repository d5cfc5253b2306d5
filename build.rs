//! Decides which back ends the target gets, and compiles the `fenv` kernel.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(x86_kernels, neon_kernels, fenv_kernels)");

    // Miri runs neither assembly nor C.
    if env::var_os("CARGO_CFG_MIRI").is_some() {
        return;
    }
    // Soft-float targets lack these baseline features, and may not touch vector registers.
    if target_is("ARCH", "x86_64") && target_is("FEATURE", "sse2") {
        println!("cargo::rustc-cfg=x86_kernels");
    }
    if target_is("ARCH", "aarch64") && target_is("FEATURE", "neon") && target_is("ENDIAN", "little")
    {
        println!("cargo::rustc-cfg=neon_kernels");
    }
    #[cfg(feature = "fenv")]
    compile_fenv_kernel();
}

fn target_is(key: &str, value: &str) -> bool {
    env::var(format!("CARGO_CFG_TARGET_{key}"))
        .is_ok_and(|values| values.split(',').any(|one| one == value))
}

#[cfg(feature = "fenv")]
fn compile_fenv_kernel() {
    const SOURCE: &str = "src/backend/fenv.c";
    println!("cargo::rerun-if-changed={SOURCE}");

    // A cross compiler may have <fenv.h> although the program will link no libc.
    if target_is("OS", "none") {
        return;
    }
    let mut build = cc::Build::new();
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
