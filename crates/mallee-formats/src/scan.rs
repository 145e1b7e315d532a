//! Searching text eight bytes at a time. Most strings in data are too short to repay `memchr`.

const ONES: u64 = u64::MAX / 255;
const HIGH_BITS: u64 = ONES * 0x80;

/// Sets the high bit of the first quote, backslash or control character. Later bytes may be
/// marked wrongly.
#[inline(always)]
pub fn json_specials(word: u64) -> u64 {
    let borrows = |flip: u8, limit: u8| {
        (word ^ (ONES * u64::from(flip))).wrapping_sub(ONES * u64::from(limit))
    };
    // Flipping one bit swaps the quote with the space, which puts it next to the controls.
    (borrows(b'"' ^ b' ', b'!') | borrows(b'\\', 1)) & !word & HIGH_BITS
}

/// Where the next quote, backslash or control character is, or else the end.
#[inline]
pub fn next_json_special(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = bytes[at..].first_chunk() {
        let marks = json_specials(u64::from_le_bytes(*word));
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|&&byte| !matches!(byte, ..b' ' | b'"' | b'\\')).count()
}

/// Where the run of spaces at `at` ends.
#[inline]
pub fn skip_spaces(bytes: &[u8], mut at: usize) -> usize {
    while let Some(word) = bytes[at..].first_chunk() {
        let others = u64::from_le_bytes(*word) ^ (ONES * u64::from(b' '));
        if others != 0 {
            return at + others.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|&&byte| byte == b' ').count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_is_judged_alike_at_every_position() {
        for length in 1..20 {
            for (at, byte) in (0..length).flat_map(|at| (0..=255).map(move |byte| (at, byte))) {
                let mut bytes = vec![b' '; length];
                bytes[at] = byte;
                let special = byte < 32 || byte == b'"' || byte == b'\\';
                assert_eq!(next_json_special(&bytes, 0), if special { at } else { length });
                assert_eq!(skip_spaces(&bytes, 0), if byte == b' ' { length } else { at });
            }
        }
    }
}
