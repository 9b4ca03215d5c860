//! NuSMV's flags of several letters after one dash, which clap would read as clusters.

use std::ffi::OsString;
use std::path::Path;

enum Answer {
    Means(&'static str),
    /// With the reason why it is not needed.
    Ignored(&'static str),
    Refused(&'static str),
}

fn answer(flag: &str, has_output: bool) -> Option<Answer> {
    Some(match flag {
        "-dcx" => Answer::Means("--no-traces"),
        "-pre" => Answer::Means("--pre"),
        "-cpp" => Answer::Means("--pre=cpp"),
        "-help" => Answer::Means("--help"),
        "-bmc" => Answer::Means("--algorithm=bmc"),
        "-bmc_length" => Answer::Means("--bound"),
        "-coi" => Answer::Ignored("symsmv tries each property's cone of influence by default"),
        "-AG" => Answer::Ignored("symsmv checks all of CTL, and only on infinite fair paths"),
        "-old" | "-old_div_op" => Answer::Refused("symsmv has only the semantics of NuSMV 2.7.0"),
        "-dynamic" | "-df" | "-f" | "-mono" | "-flt" => Answer::Ignored("symsmv tunes its own search"),
        "-ctt" => Answer::Refused("use `--deadlock` to look for a reachable state with no successor"),
        "-is" | "-ils" | "-ii" | "-ic" | "-ips" => Answer::Refused("choose properties with `--property N|NAME`"),
        "-int" | "-source" | "-load" | "-lp" => Answer::Refused("`symsmv nusmv` takes it, and all of NuSMV's flags"),
        "-quiet" => Answer::Ignored("symsmv prints no banner"),
        "-o" if has_output => return None,
        "-reorder" | "-o" => Answer::Refused("symsmv writes no order file; `--order FILE.ord` reads one"),
        _ => return None,
    })
}

/// The command line in our words, and a note for each flag that was dropped.
pub fn translate(words: Vec<OsString>) -> Result<(Vec<OsString>, Vec<String>), String> {
    let (mut ours, mut notes, mut flags_ended) = (Vec::<OsString>::new(), Vec::new(), false);
    for word in words {
        flags_ended |= word == "--";
        let flag = word.to_str().filter(|_| !flags_ended).unwrap_or_default();
        let is_level = matches!(flag.as_bytes(), [b'0'..=b'9']) && !Path::new(flag).exists();
        if is_level && ours.last().is_some_and(|previous| previous == "-v") {
            return Err(format!("NuSMV's `-v {flag}` is not supported: write `-v`, or `-vv` for more"));
        }
        // NuSMV's default, which a `-bmc_length` on either side replaces.
        if flag == "-bmc" && !ours.iter().any(|word| word == "--bound") {
            ours.push("--bound=10".into());
        }
        match answer(flag, ours.iter().any(|word| word == "export" || word == "expand")) {
            None => ours.push(word),
            Some(Answer::Means(meaning)) => ours.push(meaning.into()),
            Some(Answer::Ignored(why)) => notes.push(format!("NuSMV's `{flag}` is ignored: {why}")),
            Some(Answer::Refused(advice)) => return Err(format!("NuSMV's `{flag}` is not supported: {advice}")),
        }
    }
    Ok((ours, notes))
}
