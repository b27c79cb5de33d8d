//! Tests that talk to a running `shapefrag serve`.

mod compact_syntax;
mod connections;
mod guards;
#[cfg(unix)]
mod proxy;
mod reports;
mod routes;
mod tpf;

use crate::support::{Folder, PREFIXES};
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::HeaderMap;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

pub struct Server {
    pub url: String,
    pub process: Child,
    pub folder: Folder,
    client: Client,
}

pub struct Reply {
    status: u16,
    headers: HeaderMap,
    bytes: Vec<u8>,
}

impl Server {
    pub fn start(shapes: &str, data: &str, options: &str) -> Self {
        Self::in_folder(Folder::with(shapes, data), &format!("data.ttl -s shapes.ttl {options}"))
    }

    pub fn in_folder(folder: Folder, arguments: &str) -> Self {
        let mut command =
            folder.shell(&format!("exec shapefrag serve {arguments} --bind 127.0.0.1:0"));
        let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines =
            BufReader::new(process.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        let line = lines.find(|line| line.starts_with("Serving")).unwrap();
        let url = line.rsplit(' ').next().unwrap().trim_end_matches('/').to_owned();
        Self { url, process, folder, client: Client::builder().no_proxy().build().unwrap() }
    }

    fn get(&self, route: &str, query: &[(&str, &str)]) -> RequestBuilder {
        self.client.get(format!("{}{route}", self.url)).query(query)
    }

    fn post(&self, route: &str, body: impl Into<Vec<u8>>) -> RequestBuilder {
        self.client.post(format!("{}{route}", self.url)).body(body.into())
    }

    fn post_turtle(&self, route: &str, turtle: &str) -> RequestBuilder {
        self.post(route, format!("{PREFIXES}{turtle}")).header("content-type", "text/turtle")
    }

    /// Waits until so many jobs run.
    fn await_jobs(&self, count: usize) {
        let reaches = (0..2_000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.get("/health", &[]).reply().json()["jobs"] == count
        });
        assert!(reaches, "the server never had {count} jobs");
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

trait Ask {
    fn reply(self) -> Reply;
    fn reply_as(self, media_type: &str) -> Reply;
}

impl Ask for RequestBuilder {
    fn reply(self) -> Reply {
        let response = self.send().unwrap();
        Reply {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            bytes: response.bytes().unwrap().to_vec(),
        }
    }

    fn reply_as(self, media_type: &str) -> Reply {
        self.header("accept", media_type).reply()
    }
}

impl Reply {
    fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    fn text(&self) -> &str {
        let text = str::from_utf8(&self.bytes).unwrap();
        assert_eq!(self.status, 200, "{text}");
        text
    }

    #[track_caller]
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.text()).unwrap()
    }

    #[track_caller]
    fn problem(&self, status: u16, detail: &str) -> serde_json::Value {
        let text = String::from_utf8_lossy(&self.bytes);
        assert_eq!(
            (self.status, self.header("content-type")),
            (status, "application/problem+json"),
            "{text:.500}"
        );
        let problem: serde_json::Value = serde_json::from_str(&text).unwrap();
        assert!(
            problem["status"] == status && problem["detail"].as_str().unwrap().contains(detail),
            "{text}"
        );
        problem
    }
}
