//! Appending short pieces of output.
//!
//! Most pieces are a few bytes long. Copying a fixed size and cutting it back takes a handful of
//! instructions, where `memcpy` takes a call and a search for the right case.

/// What is at most this long counts as short.
pub const PADDED: usize = 32;

/// Appends `blank`, lets `fill` change it, and keeps as many bytes of it as `fill` says.
#[inline(always)]
pub fn within<const N: usize>(
    out: &mut Vec<u8>,
    blank: &[u8; N],
    fill: impl FnOnce(&mut [u8; N]) -> usize,
) {
    let start = out.len();
    out.extend_from_slice(blank);
    let length = fill((&mut out[start..start + N]).try_into().expect("the range is `N` long"));
    out.truncate(start + length);
}

/// Appends `bytes`, between double quotes if `QUOTES` is 1.
#[inline(always)]
pub fn piece<const QUOTES: usize>(out: &mut Vec<u8>, bytes: &[u8]) {
    if !short_piece::<QUOTES>(out, bytes, |_| 0) {
        any_piece::<QUOTES>(out, bytes);
    }
}

fn any_piece<const QUOTES: usize>(out: &mut Vec<u8>, bytes: &[u8]) {
    out.extend_from_slice(&[b'"'; QUOTES]);
    out.extend_from_slice(bytes);
    out.extend_from_slice(&[b'"'; QUOTES]);
}

/// As [`piece`], if `bytes` are short and `marks` gives 0 for them, taken eight at a time in any
/// order. Says whether it did.
#[inline(always)]
pub fn short_piece<const QUOTES: usize>(
    out: &mut Vec<u8>,
    bytes: &[u8],
    marks: impl Fn(u64) -> u64,
) -> bool {
    match bytes.len() {
        2..4 => by_ends::<2, QUOTES>(out, bytes, marks),
        4..8 => by_ends::<4, QUOTES>(out, bytes, marks),
        8..=16 => by_ends::<8, QUOTES>(out, bytes, marks),
        17..=PADDED => by_ends::<16, QUOTES>(out, bytes, marks),
        _ => false,
    }
}

/// For `N` to `2 * N` bytes, which their first `N` and their last `N` cover between them.
#[inline(always)]
fn by_ends<const N: usize, const QUOTES: usize>(
    out: &mut Vec<u8>,
    bytes: &[u8],
    marks: impl Fn(u64) -> u64,
) -> bool {
    let length = bytes.len();
    let (first, last) = (&bytes[..N], &bytes[length - N..]);
    let word = |part: &[u8]| {
        let mut word = [0; 8];
        word[..part.len()].copy_from_slice(part);
        u64::from_le_bytes(word)
    };
    let marked = match N {
        2 => marks((word(first) | word(last) << 16) * (1 << 32 | 1)),
        4 => marks(word(first) | word(last) << 32),
        8 => marks(word(first)) | marks(word(last)),
        _ => {
            let halves = |end: &[u8]| marks(word(&end[..8])) | marks(word(&end[8..]));
            halves(first) | halves(last)
        }
    };
    if marked == 0 {
        within(out, &[b'"'; PADDED + 2], |room| {
            room[QUOTES..][..N].copy_from_slice(first);
            room[QUOTES + length - N..][..N].copy_from_slice(last);
            length + 2 * QUOTES
        });
    }
    marked == 0
}

#[cfg(test)]
mod tests {
    use super::piece;

    #[test]
    fn pieces_of_every_length_are_copied_whole() {
        let letters: Vec<u8> = (b'0'..b'z').collect();
        for bytes in (0..letters.len()).map(|length| &letters[..length]) {
            let mut out = b"<".to_vec();
            piece::<0>(&mut out, bytes);
            piece::<1>(&mut out, bytes);
            assert_eq!(out, [b"<", bytes, b"\"", bytes, b"\""].concat());
        }
    }
}
