//! Searching text eight bytes at a time. Most strings in data are too short to repay `memchr`.

const ONES: u64 = u64::MAX / 255;
const HIGH_BITS: u64 = ONES * 0x80;

/// Sets the high bit of the first byte below `limit`. Later bytes may be marked wrongly.
#[inline(always)]
fn below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(ONES * u64::from(limit)) & !word & HIGH_BITS
}

#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    below(word ^ (ONES * u64::from(byte)), 1)
}

#[inline(always)]
fn json_specials(word: u64) -> u64 {
    below(word, b' ') | equal(word, b'"') | equal(word, b'\\')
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

/// Whether there is a quote, a backslash or a control character.
#[inline]
pub fn has_json_special(bytes: &[u8]) -> bool {
    if let Some(last) = bytes.last_chunk() {
        let marks = |word: &[u8; 8]| json_specials(u64::from_le_bytes(*word));
        bytes.as_chunks().0.iter().fold(marks(last), |found, word| found | marks(word)) != 0
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let half = |half: &[u8; 4]| u64::from(u32::from_le_bytes(*half));
        json_specials(half(first) | half(last) << 32) != 0
    } else {
        bytes.iter().any(|byte| matches!(byte, ..b' ' | b'"' | b'\\'))
    }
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
                assert_eq!(has_json_special(&bytes), special);
                assert_eq!(next_json_special(&bytes, 0), if special { at } else { length });
                assert_eq!(skip_spaces(&bytes, 0), if byte == b' ' { length } else { at });
            }
        }
    }
}
