use super::*;

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

#[test]
fn spellings_of_one_number_print_alike() {
    let long_zeros = format!("1.{}", "0".repeat(60));
    let spellings = [
        ("1.50", "1.5"),
        ("-0.0", "0"),
        ("007", "7"),
        ("1e3", "1000"),
        ("+.5", "0.5"),
        ("-12.5E-3", "-0.0125"),
        ("100", "100"),
        ("0e99999999999", "0"),
        (&long_zeros, "1"),
    ];
    for (written, printed) in spellings {
        assert_eq!(number(written).to_string(), printed);
    }
}

#[test]
fn nothing_is_rounded_on_reading() {
    assert_eq!(number(&"9".repeat(28)).to_string(), "9".repeat(28));
    for text in
        ["1e28", "1e-29", "1.0000000000000000000000000001", "1e99999999999", &"9".repeat(50)]
    {
        assert_eq!(text.parse::<Number>(), Err(NumberError::TooManyDigits), "{text}");
    }
    for text in ["", "-", ".", "1e", "1.2.3", "--1", "0x1", "1 "] {
        assert_eq!(text.parse::<Number>(), Err(NumberError::Malformed), "{text}");
    }
}

#[test]
fn quotients_round_half_to_even() {
    let cases = [
        ("2", "3", "0.666666667"),
        ("-2", "3", "-0.666666667"),
        ("0.000000001", "2", "0"),
        ("0.000000003", "2", "0.000000002"),
        ("0.000000005", "-2", "-0.000000002"),
    ];
    for (a, b, quotient) in cases {
        assert_eq!(number(a).divided_by(number(b)), Ok(Some(number(quotient))));
    }
    assert_eq!(number("1").divided_by(number("0")), Ok(None));
}

#[test]
fn what_rules_read_and_calculate_is_rounded_half_to_even() {
    let zeros = "0".repeat(26);
    for (written, rounded) in [
        (format!("1.{zeros}05"), "1".to_owned()),
        (format!("1.{zeros}15"), format!("1.{zeros}2")),
        (format!("-1.{zeros}05{zeros}1"), format!("-1.{zeros}1")),
        (format!("0.{}", "9".repeat(40)), "1".to_owned()),
        ("2.220446049250313e-16".to_owned(), "2.22044604925e-16".to_owned()),
        ("6e-29".to_owned(), "1e-28".to_owned()),
        ("1e-99999999999".to_owned(), "0".to_owned()),
    ] {
        assert_eq!(Number::parse_rounding(&written), Ok((number(&rounded), true)), "{written}");
    }
    for text in ["1e28", "1e99999999999", &format!("{}.5", "9".repeat(28)), &"1".repeat(90)] {
        assert_eq!(Number::parse_rounding(text), Err(NumberError::TooManyDigits), "{text}");
    }
    let product = number("229.89999389648438").times_rounding(number("0.6133333333333333"));
    assert_eq!(product, Ok(number("141.0053295898437454033335368")));
    assert_eq!(number("1e27").minus_rounding(number("-1.5")), number("1e27").plus(2.into()));
    let third = number("1e27").divided_by_rounding(3.into());
    assert_eq!(third, Ok(Some(number(&format!("{}.3", "3".repeat(27))))));
    assert_eq!(number("1e14").times_rounding(number("1e14")), Err(Overflow));

    let mut sum = Sum::default();
    ["1e27", "0.4", "0.4", "0.3"].into_iter().for_each(|term| sum.add(number(term)));
    assert_eq!(sum.total(), number("1e27").plus(1.into()));
    assert_eq!(sum.mean(), number("25e25").plus(number("0.3")).map(Some));
}

#[test]
fn only_results_overflow() {
    assert_eq!(number("1e27").plus(number("0.1")), Err(Overflow));
    assert_eq!(number("1e-15").times(number("1e-15")), Err(Overflow));
    let mut sum = Sum::default();
    for term in ["9e27", "9e27", "1e-28", "-9e27", "-9e27"] {
        sum.add(number(term));
    }
    assert_eq!(sum.total(), Ok(number("1e-28")));
}

#[test]
fn a_mean_that_is_compared_without_dividing_has_the_order_of_the_rounded_one() {
    let numbers =
        ["0", "88", "-88", "87.999999999", "88.000000001", "88.0000000004", "9e18", "1e-9"];
    let numbers = numbers.map(number);
    let mut decided = 0;
    for (a, b, copies) in (0..8 * 8 * 4).map(|case| (case % 8, case / 8 % 8, case / 64)) {
        let mut sum = Sum::default();
        sum.add(numbers[a]);
        (0..copies).for_each(|_| sum.add(numbers[b]));
        for bound in numbers {
            if let Some(order) = sum.mean_against(bound) {
                assert_eq!(order, sum.mean().unwrap().unwrap().cmp(&bound), "{sum:?} {bound}");
                decided += 1;
            }
        }
    }
    assert!(decided > 300, "{decided}");
    assert_eq!(Sum::default().mean_against(number("1")), None);
}
