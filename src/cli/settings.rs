//! `--set`: other values for a script's parameters, without an edit.

use qmi::outline::assignments;
use std::str::FromStr;

#[derive(Clone)]
pub struct Setting {
    name: String,
    /// Code, on one line.
    value: String,
}

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        match &assignments(text).unwrap_or_default()[..] {
            [only] if only.value.end == text.len() && text.starts_with(&only.name) && !text.contains(['\n', '\r']) => {
                Ok(Self { name: only.name.clone(), value: text[only.value.clone()].into() })
            }
            _ => Err("write a plain name, without a field or an index, and one value, as in x0=2 or \"label='run 1'\""
                .into()),
        }
    }
}

/// The script with the new values. One with a syntax error stays as it is, for the run to explain.
pub fn applied(settings: &[Setting], script: &str) -> qmi::Result<String> {
    let mut script = script.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    for Setting { name, value } in settings {
        let Some(found) = assignments(&script) else { break };
        let Some(first) = found.iter().find(|assignment| assignment.name == *name) else {
            let distance = |other: &&str| strsim::damerau_levenshtein(other, name);
            let nearest = found.iter().map(|assignment| assignment.name.as_str()).min_by_key(distance);
            let error = qmi::Error::new(format!(
                "--set finds no assignment to '{name}' outside the script's loops, blocks and functions"
            ));
            return Err(error.with_help(nearest.map(|near| format!("the nearest is '{near}'")).unwrap_or_default()));
        };
        // Later lines keep their numbers.
        let padding = "...\n".repeat(script[first.value.clone()].matches('\n').count());
        script.replace_range(first.value.clone(), &(padding + value));
    }
    Ok(script)
}
