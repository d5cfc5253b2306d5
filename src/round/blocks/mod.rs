pub(super) mod format;
pub(super) mod nearest;
pub(super) mod quantizer;
pub(super) mod tile;
