//! The server behind the nginx that `SHAPEFRAG_NGINX` names, with curl as the client.

use super::Server;
use super::connections::wide;
use crate::support::setting;
use std::io::Read;
use std::os::unix::net::UnixStream;
use std::process::{Child, Command, Stdio};

/// Each value gives a result, and is in the fragment.
const SHAPES: &str = ":All sh:targetSubjectsOf :p ; sh:path :p ; sh:minCount 1 .
    :None sh:targetSubjectsOf :p ; sh:path :p ; sh:nodeKind sh:IRI .";
/// With the file to post.
const ROUTES: [(&str, Option<&str>); 5] = [
    ("fragment", None),
    ("fragment", Some("shapes.ttl")),
    ("shacl", Some("shapes.ttl")),
    ("validate", Some("data.ttl")),
    ("tpf", None),
];
/// The HTTP that nginx speaks to the server, its buffering, and the HTTP of its client.
const WAYS: [(&str, &str, &str); 8] = [
    ("1.0", "on", "--http1.1"),
    ("1.0", "off", "--http1.1"),
    ("1.0", "on", "--http1.0"),
    ("1.0", "off", "--http1.0"),
    ("1.1", "on", "--http1.1"),
    ("1.1", "off", "--http1.1"),
    ("1.1", "on", "--http1.0"),
    ("1.1", "off", "--http1.0"),
];

struct Proxy {
    server: Server,
    nginx: Child,
}

impl Proxy {
    fn start(data: &str, options: &str) -> Self {
        let server = Server::start(SHAPES, data, options);
        let location = |(number, &(version, buffering, client))| {
            // The one way in which the server cannot know that a cut would not show.
            let sign = match (version, client) {
                ("1.1", "--http1.0") => "proxy_set_header X-Forwarded-For $remote_addr;",
                _ => "",
            };
            format!(
                "location /{number}/ {{ proxy_pass {}/; proxy_http_version {version};
                 proxy_buffering {buffering}; {sign} }}",
                server.url
            )
        };
        let locations: String = WAYS.iter().enumerate().map(location).collect();
        let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|name| format!("{name}_temp_path {name};"))
            .concat();
        let socket = server.folder.path("socket");
        let configuration = format!(
            "daemon off; master_process off; pid pid; error_log log; events {{}}
             http {{ access_log off; client_max_body_size 0; {folders}
             server {{ listen unix:{}; {locations} }} }}",
            socket.display()
        );
        server.folder.write("nginx.conf", configuration);
        let mut command = Command::new(setting("SHAPEFRAG_NGINX"));
        command.arg("-p").arg(server.folder.path("")).args(["-c", "nginx.conf"]);
        let mut proxy = Self { nginx: command.spawn().unwrap(), server };
        while UnixStream::connect(&socket).is_err() {
            assert_eq!(proxy.nginx.try_wait().unwrap(), None, "nginx did not start");
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        proxy
    }

    /// It fails on an error status, and on a body that it can tell to be cut.
    fn curl(&self, way: usize, (route, posted): (&str, Option<&str>), options: &str) -> Command {
        let body = posted.map_or(String::new(), |name| format!("--data-binary @{name}"));
        self.server.folder.shell(&format!(
            "set -o pipefail; curl -sf --noproxy '*' --unix-socket socket {} {body} \
             -H 'Accept: application/n-triples' http://localhost/{way}/{route} {options}",
            WAYS[way].2
        ))
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        let _ = self.nginx.kill();
        let _ = self.nginx.wait();
    }
}

#[test_with::env(SHAPEFRAG_NGINX)]
#[test]
fn whole_responses_arrive_whole() {
    let proxy = Proxy::start(&wide(200, 2_000), "--public-url http://test");
    for route @ (path, posted) in ROUTES {
        let (server, path) = (&proxy.server, format!("/{path}"));
        let request = match posted {
            Some(name) => server.post(&path, server.folder.read(name)),
            None => server.get(&path, &[]),
        };
        let direct = super::Ask::reply_as(request, "application/n-triples");
        assert_eq!(direct.header("transfer-encoding"), "chunked");
        for (way, names) in WAYS.iter().enumerate() {
            for options in ["", "--compressed"] {
                let output = proxy.curl(way, route, options).output().unwrap();
                let is_whole = output.status.success() && output.stdout == direct.bytes;
                assert!(is_whole, "{route:?} {names:?} {options}");
            }
        }
    }
}

#[test_with::env(SHAPEFRAG_NGINX)]
#[test]
fn a_response_that_takes_too_long_to_write_is_an_error_for_the_client() {
    const TRIPLES: usize = 50_000;
    // Sixteen responses of 200 MB at once. A page of `/tpf` would be too small a part.
    let proxy = Proxy::start(&wide(TRIPLES, 4_000), "--timeout 1");
    for &route in &ROUTES[..4] {
        let clients = (0..WAYS.len()).flat_map(|way| {
            ["| wc -l", "--compressed | wc -l"].map(|options| {
                (
                    WAYS[way],
                    options,
                    proxy.curl(way, route, options).stdout(Stdio::piped()).spawn().unwrap(),
                )
            })
        });
        let mut failures = 0;
        for (way, options, client) in clients.collect::<Vec<_>>() {
            let output = client.wait_with_output().unwrap();
            let lines: usize = str::from_utf8(&output.stdout).unwrap().trim().parse().unwrap();
            assert!(
                !output.status.success() || lines >= TRIPLES,
                "{lines} lines: {route:?} {way:?} {options}"
            );
            failures += usize::from(!output.status.success());
        }
        assert!(failures > 0, "{route:?} never ran out of time");
        proxy.server.await_jobs(0);
    }
}

/// Lets `interrupt` act while clients pause in their responses, and tells whether those end well.
fn assert_paused_clients(options: &str, interrupt: impl Fn(&Server), end_well: bool) {
    let proxy = Proxy::start(&wide(100, 160_000), options);
    // Without buffering, a client that does not read holds the server up.
    let ways = (0..WAYS.len()).filter(|&way| WAYS[way].1 == "off");
    let clients = ways.flat_map(|way| {
        [ROUTES[0], ROUTES[4]].map(|route| {
            let mut client = proxy.curl(way, route, "").stdout(Stdio::piped()).spawn().unwrap();
            let has_begun = client.stdout.as_mut().unwrap().read_exact(&mut [0]).is_ok();
            assert!(has_begun, "{route:?} {:?}", WAYS[way]);
            (WAYS[way], route, client)
        })
    });
    let clients: Vec<_> = clients.collect();
    interrupt(&proxy.server);
    for (way, route, client) in clients {
        let output = client.wait_with_output().unwrap();
        let outcome = (output.status.success(), output.stdout.len() > 16_000_000);
        assert_eq!(outcome, (end_well, end_well), "{route:?} {way:?}");
    }
}

#[test_with::env(SHAPEFRAG_NGINX)]
#[test]
fn a_server_that_stops_finishes_a_response_or_shows_the_cut() {
    for signal in ["TERM", "KILL"] {
        let stop = |server: &Server| {
            server.folder.script(&format!("kill -{signal} {}", server.process.id())).exits(0);
        };
        assert_paused_clients("--timeout 600", stop, signal == "TERM");
    }
}

#[test_with::env(SHAPEFRAG_NGINX)]
#[test]
fn a_client_that_pauses_past_the_time_limit_sees_the_cut() {
    assert_paused_clients("--timeout 5", |server| server.await_jobs(0), false);
}
