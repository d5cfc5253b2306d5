//! Two 4-bit codes in a byte, the even one in its low half.

use crate::Backend;
use crate::any_slice::convert;

pub(super) fn pack(backend: Backend, codes: &[u8], bytes: &mut [u8]) {
    convert(backend, codes.as_chunks().0, bytes, |pair| {
        let pair = u16::from_le_bytes(pair);
        (pair | pair >> 4) as u8
    });
}

pub(super) fn unpack(backend: Backend, bytes: &[u8], codes: &mut [u8]) {
    convert(backend, bytes, codes.as_chunks_mut().0, |byte| {
        let byte = u16::from(byte);
        ((byte | byte << 4) & 0x0f0f).to_le_bytes()
    });
}
