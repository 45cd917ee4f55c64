use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

/// An HTTP server on loopback that stands in for a printer or a webhook's receiver.
pub struct Mock {
    pub url: String,
    calls: Arc<Mutex<Vec<Call>>>,
}

#[derive(Clone)]
pub struct Call {
    /// Such as `GET /path`.
    pub line: String,
    /// By their names in lower case.
    pub headers: BTreeMap<String, String>,
    pub body: String,
    /// How many calls with this line came before.
    pub repeats: usize,
}

pub enum Reply {
    Json(u16, String),
    Header(u16, String),
    HangUp,
    /// Says nothing until the caller hangs up.
    Silence,
}

impl Mock {
    pub fn start(answer: impl Fn(&Call) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self { url: format!("http://{}", listener.local_addr().unwrap()), calls: Arc::default() };
        let (calls, answer) = (mock.calls.clone(), Arc::new(answer));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (calls, answer) = (calls.clone(), answer.clone());
                thread::spawn(move || converse(&stream, &calls, &*answer));
            }
        });
        mock
    }

    pub fn calls(&self, line_start: &str) -> Vec<Call> {
        self.calls.lock().unwrap().iter().filter(|call| call.line.starts_with(line_start)).cloned().collect()
    }
}

fn converse(
    mut stream: &TcpStream,
    calls: &Mutex<Vec<Call>>,
    answer: &dyn Fn(&Call) -> Reply,
) -> io::Result<()> {
    let mut reader = BufReader::new(stream);
    let head: Vec<_> =
        (&mut reader).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let (line, headers) = head.split_first().ok_or(io::ErrorKind::UnexpectedEof)?;
    let line = line.trim_end_matches(" HTTP/1.1").to_owned();
    let headers = headers.iter().filter_map(|header| header.split_once(": "));
    let headers: BTreeMap<_, _> =
        headers.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect();
    let mut body = vec![0; headers.get("content-length").map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body)?;
    let call = {
        let mut calls = calls.lock().unwrap();
        let repeats = calls.iter().filter(|call| call.line == line).count();
        calls.push_mut(Call { line, headers, body: String::from_utf8(body).unwrap(), repeats }).clone()
    };
    let (status, header, body) = match answer(&call) {
        Reply::Json(status, body) => (status, "Content-Type: application/json".to_owned(), body),
        Reply::Header(status, header) => (status, header, String::new()),
        Reply::HangUp => return Ok(()),
        Reply::Silence => return io::copy(&mut reader, &mut io::sink()).map(drop),
    };
    write!(stream, "HTTP/1.1 {status} Mock\r\n{header}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}
