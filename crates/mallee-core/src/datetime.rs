//! A date and time with its offset from UTC.

use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};

const DAY: i64 = 86_400;
/// The Gregorian calendar repeats every 400 years.
const DAYS_IN_ERA: i64 = 146_097;
/// From 1 March of year 0, where eras begin, to 1 January 1970.
const DAYS_TO_EPOCH: i64 = 719_468;

/// What a calendar and a clock show, and where. Timestamps compare by the instant alone.
///
/// It displays as `2024-03-05 06:07:08.250 +10:00`.
#[derive(Clone, Copy, Debug)]
pub struct Timestamp {
    /// In the proleptic Gregorian calendar.
    pub year: i32,
    /// From 1.
    pub month: u8,
    /// From 1.
    pub day: u8,
    /// Up to 23.
    pub hour: u8,
    /// Up to 59.
    pub minute: u8,
    /// Up to 59, or 60 in a leap second.
    pub second: u8,
    /// Within the second.
    pub nanosecond: u32,
    /// Seconds east of UTC.
    pub offset: i32,
}

impl Timestamp {
    /// The start of 1970 in UTC.
    pub const EPOCH: Self = Self {
        year: 1970,
        month: 1,
        day: 1,
        hour: 0,
        minute: 0,
        second: 0,
        nanosecond: 0,
        offset: 0,
    };

    /// This timestamp, if every field is in range.
    pub fn checked(self) -> Option<Self> {
        let leap_year = self.year % 4 == 0 && (self.year % 100 != 0 || self.year % 400 == 0);
        let days = match self.month {
            2 => 28 + u8::from(leap_year),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return None,
        };
        let clock = self.hour < 24 && self.minute < 60 && self.second <= 60;
        let rest = self.nanosecond < 1_000_000_000 && i64::from(self.offset).abs() < DAY;
        ((1..=days).contains(&self.day) && clock && rest).then_some(self)
    }

    /// The time at `offset`, some seconds after [`Timestamp::EPOCH`].
    pub fn from_unix(seconds: i64, nanosecond: u32, offset: i32) -> Option<Self> {
        let local = seconds.checked_add(offset.into())?;
        let (days, clock) = (local.div_euclid(DAY) + DAYS_TO_EPOCH, local.rem_euclid(DAY));
        let (era, in_era) = (days.div_euclid(DAYS_IN_ERA), days.rem_euclid(DAYS_IN_ERA));
        let years = (in_era - in_era / 1460 + in_era / 36_524 - in_era / (DAYS_IN_ERA - 1)) / 365;
        let in_year = in_era - (365 * years + years / 4 - years / 100);
        let from_march = (5 * in_year + 2) / 153;
        Self {
            year: (era * 400 + years + i64::from(from_march >= 10)).try_into().ok()?,
            month: ((from_march + 2) % 12 + 1) as u8,
            day: (in_year - (153 * from_march + 2) / 5 + 1) as u8,
            hour: (clock / 3600) as u8,
            minute: (clock / 60 % 60) as u8,
            second: (clock % 60) as u8,
            nanosecond,
            offset,
        }
        .checked()
    }

    /// Whole seconds since [`Timestamp::EPOCH`].
    pub fn unix_seconds(&self) -> i64 {
        let year = i64::from(self.year) - i64::from(self.month <= 2);
        let (era, years) = (year.div_euclid(400), year.rem_euclid(400));
        let in_year = (153 * ((i64::from(self.month) + 9) % 12) + 2) / 5 + i64::from(self.day) - 1;
        let days = era * DAYS_IN_ERA + 365 * years + years / 4 - years / 100 + in_year;
        let minutes = i64::from(self.hour) * 60 + i64::from(self.minute);
        (days - DAYS_TO_EPOCH) * DAY + minutes * 60 + i64::from(self.second)
            - i64::from(self.offset)
    }

    /// Reads `2024-03-05`, or that and then `T` or a space, `06:07:08`, an optional fraction and
    /// an optional offset, which may follow a space. Without an offset the time is UTC.
    pub fn parse(text: &str) -> Option<Self> {
        let mut rest = Cursor(text.as_bytes());
        let mut time = Self { year: rest.digits(4)? as i32, ..Self::EPOCH };
        time.month = rest.field(b"-")?;
        time.day = rest.field(b"-")?;
        if !rest.0.is_empty() {
            time.hour = rest.field(b"Tt ")?;
            time.minute = rest.field(b":")?;
            time.second = rest.field(b":")?;
            if rest.one_of(b".").is_some() {
                time.nanosecond = rest.fraction()?;
            }
            if !rest.0.is_empty() {
                rest.one_of(b" ");
                time.offset = rest.offset()?;
            }
        }
        time.checked().filter(|_| rest.0.is_empty())
    }

    /// Reads `Z`, `+10`, `+1030` or `+10:30` as seconds east of UTC.
    pub fn parse_offset(text: &str) -> Option<i32> {
        let mut rest = Cursor(text.as_bytes());
        rest.offset().filter(|_| rest.0.is_empty())
    }

    /// The form of RFC 3339: `2024-03-05T06:07:08.250+10:00`.
    pub fn iso(&self) -> String {
        format!("{}T{}{}", self.date_text(), self.clock_text(), self.offset_text())
    }

    /// The offset, as `+10:00`.
    pub fn offset_text(&self) -> String {
        let (sign, size) = (if self.offset < 0 { '-' } else { '+' }, self.offset.unsigned_abs());
        let mut text = format!("{sign}{:02}:{:02}", size / 3600, size / 60 % 60);
        if size % 60 != 0 {
            let _ = write!(text, ":{:02}", size % 60);
        }
        text
    }

    fn date_text(&self) -> String {
        let Self { year, month, day, .. } = self;
        match year {
            0..=9999 => format!("{year:04}-{month:02}-{day:02}"),
            _ => format!("{year:+05}-{month:02}-{day:02}"),
        }
    }

    fn clock_text(&self) -> String {
        let clock = format!("{:02}:{:02}:{:02}", self.hour, self.minute, self.second);
        match self.nanosecond {
            0 => clock,
            n if n % 1_000_000 == 0 => format!("{clock}.{:03}", n / 1_000_000),
            n if n % 1000 == 0 => format!("{clock}.{:06}", n / 1000),
            n => format!("{clock}.{n:09}"),
        }
    }

    fn instant(&self) -> (i64, u32) {
        (self.unix_seconds(), self.nanosecond)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.date_text(), self.clock_text(), self.offset_text())
    }
}

impl Ord for Timestamp {
    fn cmp(&self, other: &Self) -> Ordering {
        self.instant().cmp(&other.instant())
    }
}

impl PartialOrd for Timestamp {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Timestamp {
    fn eq(&self, other: &Self) -> bool {
        self.instant() == other.instant()
    }
}

impl Eq for Timestamp {}

impl Hash for Timestamp {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.instant().hash(state);
    }
}

/// The part of a timestamp's text that is still to be read.
struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn one_of(&mut self, choices: &[u8]) -> Option<u8> {
        let (&first, rest) = self.0.split_first().filter(|(first, _)| choices.contains(first))?;
        self.0 = rest;
        Some(first)
    }

    fn digits(&mut self, count: usize) -> Option<u32> {
        let (digits, rest) = self.0.split_at_checked(count)?;
        self.0 = rest;
        digits.iter().try_fold(0, |n, &digit| Some(n * 10 + char::from(digit).to_digit(10)?))
    }

    fn field(&mut self, separators: &[u8]) -> Option<u8> {
        self.one_of(separators)?;
        self.digits(2).map(|value| value as u8)
    }

    fn fraction(&mut self) -> Option<u32> {
        let written = self.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let kept = written.clamp(1, 9);
        let nanoseconds = self.digits(kept)? * 10u32.pow(9 - kept as u32);
        self.0 = &self.0[written - kept..];
        Some(nanoseconds)
    }

    fn offset(&mut self) -> Option<i32> {
        let sign = match self.one_of(b"Zz+-")? {
            b'+' => 1,
            b'-' => -1,
            _ => return Some(0),
        };
        let hours = self.digits(2)?;
        let has_minutes = self.one_of(b":").is_some() || !self.0.is_empty();
        let minutes = if has_minutes { self.digits(2)? } else { 0 };
        (hours < 24 && minutes < 60).then_some(sign * (hours * 3600 + minutes * 60) as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::Timestamp;

    #[test]
    fn both_spellings_read_back() {
        let time = Timestamp::parse("2024-03-05t06:07:08.25-0530").unwrap();
        assert_eq!(time.to_string(), "2024-03-05 06:07:08.250 -05:30");
        assert_eq!(time.iso(), "2024-03-05T06:07:08.250-05:30");
        assert_eq!(Timestamp::parse(&time.to_string()), Some(time));
        assert_eq!(Timestamp::parse("2024-03-05T11:37:08.250000000123Z"), Some(time));
    }

    #[test]
    fn impossible_times_are_refused() {
        for bad in ["2023-02-29", "2024-13-01", "2024-1-1", "2024-01-01T24:00:00", "2024-01-01 "] {
            assert_eq!(Timestamp::parse(bad), None, "{bad}");
        }
        assert_eq!(Timestamp::from_unix(i64::MAX, 0, 0), None);
    }

    #[test]
    fn seconds_and_fields_agree() {
        assert_eq!(Timestamp::parse("2001-09-09 01:46:40").unwrap().unix_seconds(), 1_000_000_000);
        for seconds in (-80_000_000_000..80_000_000_000).step_by(7_654_321) {
            assert_eq!(Timestamp::from_unix(seconds, 0, 3600).unwrap().unix_seconds(), seconds);
        }
    }
}
