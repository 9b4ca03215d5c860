//! Any flags and commands end with an exit status, and never with a panic. The first line holds the flags, and the
//! others are both standard input and the file `script`. The shell sees no real file.
#![no_main]

use std::time::{Duration, Instant};

use symsmv_portfolio::{Event, Options};
use symsmv_nusmv::Host;

const MODEL: &str = "MODULE lamp(go) VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := go; FAIRNESS running
MODULE main IVAR go : boolean; VAR a : process lamp(go); b : process lamp(go); n : 0..3; w : word[2];
DEFINE both := a.on & b.on; part := 6 / n; grows := next(n) > n;
INVARSPEC NAME i := !both LTLSPEC NAME l := G n < 2 SPEC NAME c := EF both COMPUTE MIN[n = 0, both] PSLSPEC never both;";
const BLOCKING: &str = "MODULE main VAR n : 0..3; INIT n = 0 TRANS next(n) = n + 1 INVARSPEC n < 3 LTLSPEC F n = 3";

struct World<'a> {
    script: &'a str,
    stdin: std::str::Lines<'a>,
    deadline: Instant,
    options: Options,
    /// The output and the reads that it still allows, since a script can ask for any amount.
    room: usize,
}

impl World<'_> {
    fn spend(&mut self, amount: usize) -> bool {
        self.room = self.room.saturating_sub(amount);
        if self.room == 0 || Instant::now() > self.deadline {
            self.options.interrupt.raise();
        }
        !self.options.interrupt.is_raised()
    }
}

impl Host for World<'_> {
    fn print(&mut self, text: &str) {
        assert!(!text.contains("internal error"), "{text}");
        self.spend(text.len());
    }

    fn tell(&mut self, text: &str) {
        self.spend(text.len());
    }

    fn read_line(&mut self) -> Option<String> {
        self.spend(1).then(|| self.stdin.next().map(str::to_owned))?
    }

    fn read(&mut self, path: &str) -> Result<String, String> {
        match path {
            _ if !self.spend(1000) => Err("too many reads".to_owned()),
            "m" => Ok(MODEL.to_owned()),
            "b" => Ok(BLOCKING.to_owned()),
            "script" => Ok(self.script.to_owned()),
            _ => Err("there is no such file".to_owned()),
        }
    }

    fn read_model(&mut self, path: &str, _: &[String]) -> Result<String, String> {
        self.read(path)
    }

    fn write(&mut self, path: &str, _: &str) -> Result<(), String> {
        if path.contains('/') { Err("there is no such folder".to_owned()) } else { Ok(()) }
    }

    fn options(&self) -> Options {
        self.options.clone()
    }

    fn observe(&mut self, _: Event) {
        self.spend(0);
    }

    fn seed(&mut self) -> u64 {
        1
    }
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (flags, script) = text.split_once('\n').unwrap_or((text, ""));
    let (mut options, deadline) = (Options::default(), Instant::now() + Duration::from_secs(1));
    options.memory_limit = Some(200 << 20);
    let mut world = World { script, stdin: script.lines(), deadline, options, room: 1 << 20 };
    let arguments: Vec<_> = flags.split_whitespace().map(str::to_owned).collect();
    assert!([0, 1, 2, 3, 255].contains(&symsmv_nusmv::run("NuSMV", &arguments, &mut world)));
});
