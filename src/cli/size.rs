//! Sizes on the command line.

/// Reads a size such as `512M`. The units are powers of 1024.
pub(super) fn parse(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(lower.len()));
    let unit = unit.strip_suffix("ib").filter(|prefix| !prefix.is_empty()).or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number @ 0.0..), Some(power)) => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("write a number of bytes, perhaps with K, M, G or T, such as 512M".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes() {
        let cases = [("12", Some(12)), ("512M", Some(512 << 20)), ("1.5 GiB", Some(3 << 29)), ("2kb", Some(2048))];
        for (text, size) in cases.into_iter().chain(["", "M", "-1G", "4X", "1e3", "nan"].map(|text| (text, None))) {
            assert_eq!(super::parse(text).ok(), size, "{text}");
        }
    }
}
