use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

/// Postgres's "ready, and in no transaction", which ends the reply to a commit.
const IDLE: &[u8] = b"Z\0\0\0\x05I";
const WRITES: [&[u8]; 4] = [b"COMMIT\0", b"INSERT 0 ", b"UPDATE 1\0", b"DELETE "];
const ONE_IN: u32 = 4;

/// Stands before Postgres, and cuts connections after a change is committed and before the client hears so.
pub struct CommitCutter {
    pub port: u16,
    plan: Arc<Mutex<Plan>>,
}

struct Plan {
    random: StdRng,
    cuts_left: u32,
    is_silent: bool,
}

enum Fate {
    Passed,
    Closed,
    Silenced,
}

impl CommitCutter {
    pub fn start(postgres_port: u16, seed: u64) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let plan = Arc::new(Mutex::new(Plan {
            random: StdRng::seed_from_u64(seed),
            cuts_left: 0,
            is_silent: false,
        }));
        let cutter = Self { port: listener.local_addr().unwrap().port(), plan: plan.clone() };
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let Ok(server) = TcpStream::connect(("127.0.0.1", postgres_port)) else { continue };
                let (requests, plan) = ([&client, &server].map(|end| end.try_clone().unwrap()), plan.clone());
                thread::spawn(move || relay(requests, |_| Fate::Passed));
                thread::spawn(move || relay([server, client], |reply| plan.lock().unwrap().fate(reply)));
            }
        });
        cutter
    }

    /// Cuts so many of the coming commits, picked at random.
    pub fn cut(&self, commits: u32) {
        self.plan.lock().unwrap().cuts_left += commits;
    }

    /// From now on a cut connection stays open and says nothing, as when the server's machine has vanished.
    pub fn cut_silently(&self, commits: u32) {
        self.plan.lock().unwrap().is_silent = true;
        self.cut(commits);
    }

    pub fn cuts_left(&self) -> u32 {
        self.plan.lock().unwrap().cuts_left
    }
}

impl Plan {
    fn fate(&mut self, reply: &[u8]) -> Fate {
        let has = |tag: &&[u8]| reply.windows(tag.len()).any(|window| window == *tag);
        let cuts = self.cuts_left > 0
            && reply.ends_with(IDLE)
            && WRITES.iter().any(has)
            && self.random.random_ratio(1, ONE_IN);
        self.cuts_left -= u32::from(cuts);
        match (cuts, self.is_silent) {
            (false, _) => Fate::Passed,
            (true, false) => Fate::Closed,
            (true, true) => Fate::Silenced,
        }
    }
}

fn relay([mut from, mut to]: [TcpStream; 2], mut fate: impl FnMut(&[u8]) -> Fate) {
    let mut buffer = vec![0; 1 << 16];
    let _ = to.set_nodelay(true);
    while let Ok(length @ 1..) = from.read(&mut buffer) {
        match fate(&buffer[..length]) {
            Fate::Passed if to.write_all(&buffer[..length]).is_ok() => {}
            Fate::Silenced => _ = io::copy(&mut from, &mut io::sink()),
            _ => break,
        }
    }
    for end in [from, to] {
        let _ = end.shutdown(Shutdown::Both);
    }
}
