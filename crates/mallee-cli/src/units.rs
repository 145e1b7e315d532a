//! Quantities as people read them.

use std::time::Duration;

/// `1,234,567`.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `1.5 MiB`.
pub fn bytes(number: u64) -> String {
    const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];
    let scale = (number.max(1).ilog2() as usize / 10).min(UNITS.len() - 1);
    let scaled = format!("{:.1}", number as f64 / (1u64 << (10 * scale)) as f64);
    format!("{} {}", scaled.trim_end_matches(".0"), UNITS[scale])
}

/// `12.3 ms`.
pub fn time(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{seconds:.2} s"),
        seconds if seconds >= 1e-3 => format!("{:.2} ms", seconds * 1e3),
        seconds => format!("{:.0} µs", seconds * 1e6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities_change_unit_at_the_boundaries() {
        assert_eq!([0, 999, 1000, 1234567].map(count), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0, 1023, 1024, 3 << 19].map(bytes), ["0 B", "1023 B", "1 KiB", "1.5 MiB"]);
        let times = [999, 1000, 2_500_000].map(|micros| time(Duration::from_micros(micros)));
        assert_eq!(times, ["999 µs", "1.00 ms", "2.50 s"]);
    }
}
