//! Writes values as people read them, and reads them as people type them.

use super::unit::Spelling;
use super::{Kind, Property, Unit};
use crate::{Error, SILENT_MB, find_by_name};

impl Property {
    /// The value as people read it: `-10.00 dB`, `7.00 ms`, `5.00 kHz`, `On`, `triangle`.
    pub fn format(&self, value: f32) -> String {
        let value = self.clamp(value);
        match self.kind {
            Kind::Flag => return if value == 0.0 { "Off" } else { "On" }.to_owned(),
            Kind::Choice => return self.choices[value as usize].to_owned(),
            Kind::Float | Kind::Int => {}
        }
        let (mut symbol, scale) = self.shown_unit();
        let mut shown = f64::from(value) / scale;
        if self.unit == Unit::Hertz && shown >= 999.5 {
            (symbol, shown) = ("kHz", shown / 1000.0);
        }
        let decimals = match self.unit {
            Unit::Millibels => 2,
            Unit::MillibelsPerMetre => 3,
            _ if self.kind == Kind::Int && symbol != "kHz" => 0,
            Unit::None if self.min > 0.0 && self.min < 0.01 => 3,
            // Three figures, with the limits where rounding would add a fourth.
            _ if shown.abs() >= 99.95 => 0,
            _ if shown.abs() >= 9.995 => 1,
            _ if self.min > 0.0 && shown < 0.009_5 => 3,
            _ => 2,
        };
        let step = 10f64.powi(decimals);
        let shown = (shown * step).round() / step + 0.0;
        format!("{shown:.*} {symbol}", decimals as usize).trim_end().to_owned()
    }

    /// Reads a value. A bare number is in the table's unit; `-10dB`, `7 ms`, `5kHz`, `true` and a
    /// choice's name work too.
    ///
    /// # Errors
    /// When the text is not a value of this property, or is out of range.
    pub fn parse(&self, text: &str) -> Result<f32, Error> {
        self.parse_with_bare_scale(text, 1.0)
    }

    /// Reads a value typed over one that [`format`](Self::format) wrote. A bare number is in the
    /// unit shown, unless only the table's unit puts it in range: `-10` and `-1000` are both -10 dB.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse).
    pub fn parse_as_shown(&self, text: &str) -> Result<f32, Error> {
        self.parse_with_bare_scale(text, self.shown_unit().1).or_else(|_| self.parse(text))
    }

    /// The range in the table's unit, such as `0.1 to 20 s`.
    pub fn range_text(&self) -> String {
        format!("{} to {} {}", self.min, self.max, self.unit.symbol()).trim_end().to_owned()
    }

    fn shown_unit(&self) -> Spelling {
        match self.unit {
            Unit::Millibels | Unit::MillibelsPerMetre => self.unit.spellings()[1],
            Unit::Seconds if self.max <= 1.0 => self.unit.spellings()[1],
            _ => self.unit.spellings()[0],
        }
    }

    fn parse_with_bare_scale(&self, text: &str, bare_scale: f64) -> Result<f32, Error> {
        let text = text.trim();
        let lower = text.to_lowercase().replace('\u{2212}', "-");
        match self.kind {
            Kind::Flag => match lower.as_str() {
                "1" | "true" | "on" | "yes" => Ok(1.0),
                "0" | "false" | "off" | "no" => Ok(0.0),
                _ => Err(self.unreadable(text, "true or false".to_owned())),
            },
            Kind::Choice => self.parse_choice(text),
            Kind::Float | Kind::Int => {
                if self.min == SILENT_MB && matches!(lower.as_str(), "off" | "-inf" | "-inf db") {
                    return Ok(SILENT_MB);
                }
                let value = self.parse_number(&lower, bare_scale).ok_or_else(|| {
                    self.unreadable(text, format!("a number from {}", self.range_text()))
                })?;
                self.check(value as f32)
            }
        }
    }

    fn parse_choice(&self, text: &str) -> Result<f32, Error> {
        // A name wins over an index, because some choices are named by numbers.
        let named = find_by_name("choice", text, self.choices.iter().copied().zip(0u16..));
        match (named, text.parse::<u16>()) {
            (Ok(index), _) | (Err(_), Ok(index)) => self.check(f32::from(index)),
            _ => Err(self.unreadable(text, format!("one of {}", self.choices.join(", ")))),
        }
    }

    fn parse_number(&self, lower: &str, bare_scale: f64) -> Option<f64> {
        let number = |digits: &str| digits.trim().parse::<f64>().ok().filter(|n| n.is_finite());
        let with_unit = self.unit.spellings().iter().find_map(|(symbol, scale)| {
            Some(number(lower.strip_suffix(&symbol.to_lowercase())?)? * scale)
        });
        number(lower).map(|bare| bare * bare_scale).or(with_unit)
    }

    fn unreadable(&self, text: &str, expected: String) -> Error {
        Error::UnreadableValue { id: self.id, text: text.to_owned(), expected }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEVEL: Property = Property::level("Room", 0, -1000).with_id("room");
    const DELAY: Property = Property::float("Delay", 0.0, 0.3, 0.0).unit(Unit::Seconds);
    const PITCH: Property = Property::float("Pitch", 20.0, 20e3, 250.0).unit(Unit::Hertz);
    const PHASE: Property = Property::choice("Phase", &["-90", "0", "90"], 0);

    #[test]
    fn values_are_shown_in_the_units_that_people_read() {
        assert_eq!(LEVEL.format(-2602.0), "-26.02 dB");
        assert_eq!(DELAY.format(0.007), "7.00 ms");
        assert_eq!(PITCH.format(250.0), "250 Hz");
        assert_eq!(PITCH.format(999.7), "1.00 kHz");
    }

    #[test]
    fn values_can_be_typed_in_either_unit() {
        for (property, text, value) in [
            (LEVEL, "-1000", -1000.0),
            (LEVEL, "-10dB", -1000.0),
            (LEVEL, " \u{2212}1000 mb", -1000.0),
            (LEVEL, "off", -10000.0),
            (DELAY, "7ms", 0.007),
            (DELAY, "300 ms", 0.3),
            (DELAY, "1e-2s", 0.01),
            (PITCH, "5kHz", 5000.0),
            (PHASE, "0", 1.0),
            (PHASE, "2", 2.0),
        ] {
            assert_eq!(property.parse(text), Ok(value), "{text}");
        }
    }

    #[test]
    fn a_bare_number_typed_over_a_shown_value_takes_the_unit_that_fits() {
        assert_eq!(LEVEL.parse_as_shown("-10"), Ok(-1000.0));
        assert_eq!(LEVEL.parse_as_shown("-1000"), Ok(-1000.0));
        assert_eq!(DELAY.parse_as_shown("20"), Ok(0.02));
    }

    #[test]
    fn bad_values_are_refused_with_the_range() {
        for text in ["5", "1 dB", "loud", "7ms", "nan", "inf", ""] {
            let message = LEVEL.parse(text).unwrap_err().to_string();
            assert!(message.contains("room") && message.contains("-10000 to 0 mB"), "{message}");
        }
    }
}
