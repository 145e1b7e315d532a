//! Date-times from fields and text, and back.

use jiff::tz::{AmbiguousOffset, TimeZoneDatabase};
use mallee_core::Timestamp;
use mallee_machine::{Context, Outcome, Value};

use crate::argument::{Checked, Expect, invalid, to_float};
use crate::data::DateTime;

const NANOSECONDS: u64 = 1_000_000_000;

fn time_argument(cx: &Context<'_>) -> Checked<Timestamp> {
    Ok(cx.expect_foreign::<DateTime>("a date-time", cx.arg(0))?.0)
}

fn field<'h, T: TryFrom<i64>>(cx: &Context<'h>, name: &str, value: Value<'h>) -> Checked<T> {
    let whole = cx.expect_whole(value)?;
    whole.try_into().map_err(|_| invalid(format!("invalid date-time: there is no {name} {whole}")))
}

pub(crate) fn make<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let fields: Vec<_> = cx.arg(0).items().take(7).collect();
    let [year, month, day, hour, minute, second] = fields[..] else {
        return Err(cx.mismatch("a list of six fields", cx.arg(0)).into());
    };
    let second = to_float(cx.expect_number(second)?);
    let nanoseconds = (second * NANOSECONDS as f64).round() as u64;
    let time = Timestamp {
        year: field(cx, "year", year)?,
        month: field(cx, "month", month)?,
        day: field(cx, "day", day)?,
        hour: field(cx, "hour", hour)?,
        minute: field(cx, "minute", minute)?,
        second: (nanoseconds / NANOSECONDS).try_into().unwrap_or(u8::MAX),
        nanosecond: (nanoseconds % NANOSECONDS) as u32,
        offset: 0,
    };
    if time.checked().is_none() || second < 0.0 {
        let Timestamp { year, month, day, hour, minute, .. } = time;
        let fields = format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}");
        return Err(invalid(format!("invalid date-time: there is no {fields}")).into());
    }
    let offset = offset_in(&cx.expect_text(cx.arg(1))?, time)?;
    Ok(cx.foreign(DateTime(Timestamp { offset, ..time })))
}

/// The offset of `zone` when its clocks show `time`; at a change of clocks, the one before it.
fn offset_in(zone: &str, time: Timestamp) -> Checked<i32> {
    let fixed = if zone == "UTC" { Some(0) } else { Timestamp::parse_offset(zone) };
    if let Some(offset) = fixed.filter(|&offset| Timestamp { offset, ..time }.checked().is_some()) {
        return Ok(offset);
    }
    let rules = TimeZoneDatabase::bundled().get(zone).map_err(|_| {
        invalid(format!("unknown time zone '{zone}'"))
            .note("give an offset such as +0100, or a name such as UTC or Europe/Oslo".to_owned())
    })?;
    let [month, day, hour, minute] =
        [time.month, time.day, time.hour, time.minute].map(|f| f as i8);
    let year = i16::try_from(time.year).unwrap_or(i16::MAX);
    let clock = jiff::civil::DateTime::new(year, month, day, hour, minute, 0, 0).map_err(|_| {
        invalid(format!("time zone '{zone}' has no rules for the year {}", time.year))
    })?;
    match rules.to_ambiguous_timestamp(clock).offset() {
        AmbiguousOffset::Unambiguous { offset }
        | AmbiguousOffset::Gap { before: offset, .. }
        | AmbiguousOffset::Fold { before: offset, .. } => Ok(offset.seconds()),
    }
}

pub(crate) fn parse<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let text = cx.expect_text(cx.arg(0))?;
    let time = Timestamp::parse(&text).or_else(|| parse_abridged(&text)).ok_or_else(|| {
        invalid(format!("cannot read a date-time from {}", cx.describe(cx.arg(0))))
            .note("write ISO 8601, such as 2024-03-05 or 2024-03-05T06:07:08+01:00".to_owned())
    })?;
    Ok(cx.foreign(DateTime(time)))
}

/// Reads the forms of ISO 8601 that leave out separators or seconds.
fn parse_abridged(text: &str) -> Option<Timestamp> {
    let (date, rest) = text.split_once(['T', 't', ' ']).unwrap_or((text, "0000"));
    let (clock, rest) =
        rest.split_at(rest.find(['.', 'Z', 'z', '+', '-', ' ']).unwrap_or(rest.len()));
    let date = match date.len() {
        8 => format!("{}-{}-{}", date.get(..4)?, date.get(4..6)?, date.get(6..)?),
        _ => date.to_owned(),
    };
    let clock = match clock.len() {
        4 if !rest.starts_with('.') => format!("{}:{}:00", clock.get(..2)?, clock.get(2..)?),
        5 if !rest.starts_with('.') => format!("{clock}:00"),
        6 => format!("{}:{}:{}", clock.get(..2)?, clock.get(2..4)?, clock.get(4..)?),
        _ => clock.to_owned(),
    };
    Timestamp::parse(&format!("{date}T{clock}{rest}"))
}

pub(crate) fn format<'h>(cx: &Context<'h>) -> Outcome<'h> {
    Ok(cx.text(&time_argument(cx)?.iso()))
}

pub(crate) fn fields<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let time = time_argument(cx)?;
    let nanoseconds = u64::from(time.second) * NANOSECONDS + u64::from(time.nanosecond);
    let fields = [
        ("y", cx.int(time.year.into())),
        ("m", cx.int(time.month.into())),
        ("d", cx.int(time.day.into())),
        ("H", cx.int(time.hour.into())),
        ("M", cx.int(time.minute.into())),
        ("S", cx.float(nanoseconds as f64 / NANOSECONDS as f64)),
        ("Z", cx.text(&time.offset_text().replace(':', ""))),
    ];
    Ok(cx.block_of(fields.map(|(key, value)| (cx.symbol(key), value))))
}

pub(crate) fn from_unix<'h>(cx: &Context<'h>) -> Outcome<'h> {
    let seconds = cx.expect_whole(cx.arg(0))?;
    let time = Timestamp::from_unix(seconds, 0, 0)
        .ok_or_else(|| invalid(format!("no date-time is {seconds} seconds from 1970")))?;
    Ok(cx.foreign(DateTime(time)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn separators_and_seconds_may_be_left_out() {
        let iso = |text| parse_abridged(text).map(|time| time.iso());
        assert_eq!(iso("20081210").unwrap(), "2008-12-10T00:00:00+00:00");
        assert_eq!(iso("2008-12-10 10:20+01").unwrap(), "2008-12-10T10:20:00+01:00");
        assert_eq!(iso("20081210T102030.5-0330").unwrap(), "2008-12-10T10:20:30.500-03:30");
        for bad in ["", "2008121é", "200é210", "20081310", "20081210T", "20081210T1020.5"] {
            assert_eq!(iso(bad), None, "{bad}");
        }
    }

    #[test]
    fn a_named_zone_has_the_offset_of_the_day() {
        let offset = |zone, text| offset_in(zone, Timestamp::parse(text).unwrap()).ok();
        assert_eq!(offset("Europe/Oslo", "2023-01-01"), Some(3600));
        assert_eq!(offset("Europe/Oslo", "2023-07-01"), Some(7200));
        assert_eq!(offset("Europe/Oslo", "2023-03-26T02:30:00"), Some(3600));
        assert_eq!(offset("Europe/Nowhere", "2023-07-01"), None);
    }
}
