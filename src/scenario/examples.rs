//! The scenarios, tariffs and profiles that are built into the binary.

/// How the scenarios in `data/scenarios` reach `profiles`.
const PROFILE_FOLDER: &str = "../../profiles/";

pub(crate) struct Example {
    pub name: &'static str,
    pub text: &'static str,
    /// Otherwise it is a tariff.
    pub is_scenario: bool,
}

macro_rules! example {
    ($folder:literal, $name:literal) => {
        Example {
            name: $name,
            text: include_str!(concat!("../../data/", $folder, "/", $name, ".toml")),
            is_scenario: matches!($folder.as_bytes(), b"scenarios"),
        }
    };
}

pub(crate) const EXAMPLES: [Example; 5] = [
    example!("scenarios", "ellis"),
    example!("scenarios", "electrolyser"),
    example!("tariffs", "ellis-rate"),
    example!("tariffs", "chao-d6"),
    example!("tariffs", "time-of-use"),
];

const PROFILES: [(&str, &str); 2] = [
    (
        "synthetic-office-electricity.csv",
        include_str!("../../profiles/synthetic-office-electricity.csv"),
    ),
    ("synthetic-office-heat.csv", include_str!("../../profiles/synthetic-office-heat.csv")),
];

/// The built-in file that a path in a built-in scenario stands for.
pub(super) fn profile(path: &str) -> Option<(&'static str, &'static str)> {
    PROFILES.into_iter().find(|profile| path.strip_prefix(PROFILE_FOLDER) == Some(profile.0))
}

pub(super) fn tariff(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| !example.is_scenario && example.name == name)
}

impl Example {
    /// Its opening comment's first line.
    pub fn about(&self) -> &str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The example and all that it reads, as files for one folder.
    pub fn files(&self) -> Vec<(String, String)> {
        let mut text = self.text.replace(PROFILE_FOLDER, "");
        let profiles = PROFILES.iter().filter(|profile| self.text.contains(profile.0));
        let mut files: Vec<_> =
            profiles.map(|(name, text)| ((*name).to_owned(), (*text).to_owned())).collect();
        for tariff in EXAMPLES.iter().filter(|other| {
            self.is_scenario && self.text.contains(&format!("file = \"{}\"", other.name))
        }) {
            text = text.replace(
                &format!("file = \"{}\"", tariff.name),
                &format!("file = \"{}.toml\"", tariff.name),
            );
            files.extend(tariff.files());
        }
        files.insert(0, (format!("{}.toml", self.name), text));
        files
    }
}
