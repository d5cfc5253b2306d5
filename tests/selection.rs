//! Which back ends are offered, and how they are named.

mod common;

use ufp::{Backend, ParseBackendError};

#[test]
fn detection_agrees_with_the_standard_library() {
    let mut want = Vec::new();
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64"))]
    {
        if is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vl")
        {
            want.push("avx512");
        }
        if is_x86_feature_detected!("avx2") {
            want.push("avx2");
        }
        want.push("sse2");
    }
    if cfg!(neon_kernels) {
        want.push("neon");
    }
    want.push("bits");
    if cfg!(fenv_kernels) {
        want.push("fenv");
    }

    assert_eq!(
        Backend::available().map(Backend::name).collect::<Vec<_>>(),
        want
    );
    assert_eq!(Backend::best().name(), want[0]);
}

#[test]
fn names_parse_or_say_why_not() {
    for name in common::BACKENDS {
        let available = Backend::available().find(|backend| backend.name() == name);
        assert_eq!(
            name.parse(),
            available.ok_or(ParseBackendError::Unavailable(name))
        );
    }
    assert_eq!("BITS".parse::<Backend>().unwrap().to_string(), "bits");

    let message = "mmx".parse::<Backend>().unwrap_err().to_string();
    assert!(message.starts_with("no back end has that name; available here: "));
    assert!(message.ends_with(" bits"));
}
