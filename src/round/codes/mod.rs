pub(super) mod code;
pub(super) mod coder;
pub(super) mod layout;
