//! What every HTTP request of ours has in common.

use reqwest::Url;
use reqwest::blocking::{Client, ClientBuilder};

/// Without a time limit of its own, and without a proxy for this machine.
pub fn client_for(url: &Url) -> ClientBuilder {
    let builder = Client::builder()
        .user_agent(concat!("shapefrag/", env!("CARGO_PKG_VERSION")))
        .timeout(None);
    let is_loopback = match url.host() {
        Some(url::Host::Ipv4(address)) => address.is_loopback(),
        Some(url::Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(url::Host::Domain("localhost")),
    };
    if is_loopback { builder.no_proxy() } else { builder }
}

/// The innermost cause, which is the one that says what happened.
pub fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error).to_string()
}
