//! The options on input that the subcommands share.

use crate::files::text::TextOptions;
use crate::files::{Dtype, Kind, LongDouble};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct ReadOptions {
    /// Type of raw or text input, or of codes in uint8 or uint16: f64, f32, f16, bf16, e4m3, e5m2 and so on, after `>` if big-endian [default for text: f64]
    #[arg(long, value_name = "TYPE")]
    pub(crate) dtype: Option<Dtype>,
    /// Array of a .npz or safetensors file
    #[arg(long, value_name = "NAME")]
    pub(crate) key: Option<String>,
    /// Kind of input, where extension and content mislead
    #[arg(long = "input-format", value_name = "KIND")]
    pub(in crate::files) kind: Option<Kind>,
    #[command(flatten)]
    pub(crate) text: TextOptions,
    /// Only references can have that type, so only `diff` has the flag.
    #[arg(skip)]
    pub(crate) long_double: Option<LongDouble>,
}
