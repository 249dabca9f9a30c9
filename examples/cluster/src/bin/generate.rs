//! Writes a log for the rules, the same one for the same arguments.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;
use std::time::{Duration, UNIX_EPOCH};

use fastrand::Rng;

const USAGE: &str = "usage: generate LINES CONNECTIONS FAULTS_PER_MILLION_LINES";
const PACE: Duration = Duration::from_micros(20);
const IN_FLIGHT: usize = 200;

struct Server {
    rng: Rng,
    most_connections: usize,
    serial: u64,
    /// The connections that have not logged in, and how often each will fail first.
    greeting: Vec<(u64, u8)>,
    connections: Vec<u64>,
    /// Each request's connection, id and last chunk.
    requests: Vec<(u64, u64, u32)>,
}

impl Server {
    /// The next record's fields, with everything closed by the time no line is `left`.
    fn next(&mut self, left: usize, faulty: bool) -> String {
        let owed = self.connections.len() + 5 * self.greeting.len();
        let is_full = self.connections.len() >= self.most_connections;
        match self.rng.u8(..20) {
            _ if left <= owed + 6 && !self.greeting.is_empty() => self.login(),
            _ if left <= owed + 6 => self.close(),
            _ if faulty && self.rng.bool() => r#""reload""#.into(),
            0..7 if !is_full => self.open(faulty),
            7..14 if !is_full && !self.greeting.is_empty() => self.login(),
            0 => self.close(),
            _ if self.greeting.len() > 8 => self.login(),
            _ if self.connections.is_empty() => self.open(faulty),
            _ => self.serve(),
        }
    }

    fn open(&mut self, faulty: bool) -> String {
        self.serial += 1;
        let failures = if faulty { 3 } else { u8::from(self.rng.u8(..20) == 0) };
        self.greeting.push((self.serial, failures));
        format!(r#""open","conn":{}"#, self.serial)
    }

    fn login(&mut self) -> String {
        let at = self.rng.usize(..self.greeting.len());
        let (conn, failures) = self.greeting.swap_remove(at);
        match failures {
            0 => self.connections.push(conn),
            _ => self.greeting.push((conn, failures - 1)),
        }
        format!(r#""login","conn":{conn},"user":"user{}","ok":{}"#, conn % 99_991, failures == 0)
    }

    fn close(&mut self) -> String {
        if self.connections.is_empty() {
            return r#""reload""#.into();
        }
        let conn = self.connections.swap_remove(self.rng.usize(..self.connections.len()));
        self.requests.retain(|request| request.0 != conn);
        format!(r#""close","conn":{conn}"#)
    }

    fn serve(&mut self) -> String {
        let at = self.rng.usize(..IN_FLIGHT);
        let Some((conn, id, seq)) = self.requests.get_mut(at) else {
            let conn = self.connections[self.rng.usize(..self.connections.len())];
            self.serial += 1;
            self.requests.push((conn, self.serial, 0));
            return format!(r#""request","conn":{conn},"id":{}"#, self.serial);
        };
        if self.rng.bool() {
            *seq += 1;
            return format!(r#""chunk","conn":{conn},"id":{id},"seq":{seq}"#);
        }
        let (conn, id, _) = self.requests.swap_remove(at);
        format!(r#""reply","conn":{conn},"id":{id}"#)
    }
}

fn write(lines: usize, most_connections: usize, faults: usize) -> io::Result<()> {
    let (greeting, connections, requests) = Default::default();
    let (mut rng, serial) = (Rng::with_seed(1), 0);
    let mut server =
        Server { rng: rng.fork(), most_connections, serial, greeting, connections, requests };
    let mut out = BufWriter::new(io::stdout().lock());
    let mut now = UNIX_EPOCH + Duration::from_secs(1_714_564_800);
    for left in (1..=lines).rev() {
        let fault = (rng.usize(..1_000_000) < faults).then(|| rng.u8(..12));
        let fields = server.next(left, matches!(fault, Some(4..)));
        now = match fault {
            Some(0) => now + Duration::from_millis(600),
            Some(1) => now - Duration::from_millis(300),
            _ => now + PACE,
        };
        let at = humantime::format_rfc3339_millis(now);
        match fault {
            Some(2) => writeln!(out),
            Some(3) => writeln!(out, r#"{{"at":"{at}","event":"lost"}}"#),
            _ => writeln!(out, r#"{{"at":"{at}","event":{fields}}}"#),
        }?;
    }
    out.flush()
}

fn main() -> ExitCode {
    let numbers: Result<Vec<usize>, _> = std::env::args().skip(1).map(|it| it.parse()).collect();
    let problem = match numbers.as_deref() {
        Ok(&[lines, connections, faults]) => match write(lines, connections, faults) {
            Ok(()) => return ExitCode::SUCCESS,
            Err(error) => error.to_string(),
        },
        _ => USAGE.into(),
    };
    eprintln!("{problem}");
    ExitCode::from(2)
}
