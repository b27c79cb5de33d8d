//! The SHACL compact syntax is taken, and not offered.

use super::{Ask, Server};
use crate::compact_syntax::{DATA, PEOPLE};
use crate::support::NAMED;

#[test]
fn it_is_read_from_a_body_or_a_form_and_never_written() {
    let server = Server::start(NAMED, DATA, "");
    let post = |media_type: &str, body: &str| {
        server.post("/fragment", body).header("content-type", media_type)
    };
    let form = format!(
        "--b\r\nContent-Disposition: form-data; name=\"shapes\"; filename=\"a.shc\"\r\n\r\n{PEOPLE}\r\n--b--\r\n"
    );
    for request in [
        post("text/shaclc", PEOPLE),
        post("text/plain", PEOPLE),
        post("multipart/form-data; boundary=b", &form),
    ] {
        assert!(request.reply().text().contains("\"Ada\""));
    }
    post("text/shaclc", "shape <a:S> [").reply().problem(400, "expected `->` or `{`");
    server.get("/shapes", &[]).reply_as("text/shaclc").problem(406, "text/turtle");
    server.get("/shapes", &[("format", "shaclc")]).reply().problem(406, "text/turtle");
}
