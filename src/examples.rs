//! The scenarios, cost studies, tariffs and profiles that are built into the binary.

/// How the scenarios in `data/scenarios` reach `profiles`.
const PROFILE_FOLDER: &str = "../../profiles/";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Scenario,
    Study,
    Tariff,
    Sensitivity,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        ["scenario", "cost study", "tariff", "study"][self as usize]
    }
}

pub(crate) struct Example {
    pub name: &'static str,
    pub text: &'static str,
    pub kind: Kind,
}

macro_rules! examples {
    ($($kind:ident in $folder:literal: $($name:literal),+;)+) => {
        &[$($(Example {
            name: $name,
            text: include_str!(concat!("../data/", $folder, "/", $name, ".toml")),
            kind: Kind::$kind,
        }),+),+]
    };
}

pub(crate) const EXAMPLES: &[Example] = examples! {
    Scenario in "scenarios":
        "ellis", "ellis-operated", "electrolyser", "hydro", "solar-depot", "chao-park",
        "weinert-energy-station", "bus-depot", "hospital", "texas-merchant", "german-works";
    Study in "studies":
        "chao-current", "chao-future", "chao-distributed-generation",
        "weinert-reformer-100", "weinert-reformer-1000", "weinert-electrolyser-30",
        "weinert-solar-30", "weinert-electrolyser-100", "weinert-mobile-10", "weinert-liquid-1000",
        "weinert-pem-100", "weinert-high-temperature-91", "weinert-pipeline-100", "weinert-network",
        "h2a-forecourt", "h2a-central", "gummer-head";
    Sensitivity in "sensitivities":
        "ellis-figure-4", "ellis-figure-5", "ellis-figure-6", "h2a-tornado", "weinert-sensitivity",
        "weinert-siting";
    Tariff in "tariffs": "ellis-rate", "chao-d6", "time-of-use";
};

macro_rules! profiles {
    ($($name:literal),+) => {
        &[$((
            concat!("synthetic-", $name, ".csv"),
            include_str!(concat!("../profiles/synthetic-", $name, ".csv")),
        )),+]
    };
}

const PROFILES: &[(&str, &str)] = profiles!(
    "river", "solar", "office-electricity", "office-heat", "hospital", "works", "texas-prices",
    "german-prices"
);

/// The built-in file that a path in a built-in scenario stands for.
pub(crate) fn profile(path: &str) -> Option<(&'static str, &'static str)> {
    PROFILES.iter().copied().find(|&(name, _)| path.strip_prefix(PROFILE_FOLDER) == Some(name))
}

pub(crate) fn tariff(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.kind == Kind::Tariff && example.name == name)
}

impl Example {
    /// Its opening comment's first line.
    pub fn about(&self) -> &str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The example and all that it reads, as files for one folder.
    pub fn files(&self) -> Vec<(String, String)> {
        let mut text = self.text.replace(PROFILE_FOLDER, "");
        let profiles = PROFILES.iter().filter(|&&(name, _)| self.text.contains(name));
        let mut files: Vec<_> =
            profiles.map(|(name, text)| ((*name).to_owned(), (*text).to_owned())).collect();
        for other in EXAMPLES.iter().filter(|other| other.name != self.name) {
            let key = match (self.kind, other.kind) {
                (_, Kind::Tariff) => "file",
                (Kind::Sensitivity, _) => "scenario",
                _ => "study",
            };
            let [built_in, copied] =
                ["", ".toml"].map(|end| format!("{key} = \"{}{end}\"", other.name));
            if text.contains(&built_in) {
                text = text.replace(&built_in, &copied);
                files.extend(other.files());
            }
        }
        files.insert(0, (format!("{}.toml", self.name), text));
        files
    }
}
