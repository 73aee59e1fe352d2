//! Writes whole numbers without ".0", which keeps a chart of a million bars small and quick to write.

use serde::{Serialize, Serializer};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Number(pub(super) f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let whole = self.0 as i64;
        if whole as f64 == self.0 && whole != i64::MAX {
            out.serialize_i64(whole)
        } else {
            out.serialize_f64(self.0)
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Number;

    #[test]
    fn whole_numbers_lose_their_fraction_and_others_become_null() {
        let numbers = [3.0, -0.5, f64::NAN, f64::INFINITY].map(Number);
        assert_eq!(serde_json::to_string(&numbers).unwrap(), "[3,-0.5,null,null]");
    }

    proptest! {
        #[test]
        fn finite_numbers_read_back_exactly(value in prop::num::f64::NORMAL) {
            let text = serde_json::to_string(&Number(value)).unwrap();
            prop_assert_eq!(text.parse::<f64>().unwrap(), value);
        }
    }
}
