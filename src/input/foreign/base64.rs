//! Base64 as files embed it: broken into lines, and in runs that are each padded.

use ::base64::Engine;
use ::base64::engine::general_purpose::STANDARD_NO_PAD;

pub(super) fn decode(text: &[u8]) -> Option<Vec<u8>> {
    let letters: Vec<_> = text.iter().copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let mut bytes = Vec::new();
    for run in letters.split(|&byte| byte == b'=') {
        STANDARD_NO_PAD.decode_vec(run, &mut bytes).ok()?;
    }
    Some(bytes)
}
