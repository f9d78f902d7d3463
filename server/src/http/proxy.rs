//! Where a request really came from. Forwarding headers count only when a trusted proxy wrote them.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use axum::http::uri::Authority;
use axum::http::{HeaderMap, Uri};
use ipnet::IpNet;

pub struct Origin {
    /// In lower case, without its port.
    pub host: String,
    pub address: IpAddr,
}

pub fn origin(trusted: &[IpNet], peer: Option<IpAddr>, headers: &HeaderMap, uri: &Uri) -> Origin {
    let is_trusted = |address: &IpAddr| trusted.iter().any(|network| network.contains(address));
    let mut address = peer.unwrap_or(Ipv4Addr::UNSPECIFIED.into());
    let forwarded_host = entries(headers, "x-forwarded-host").next_back().filter(|_| is_trusted(&address));
    let host = forwarded_host.or(entries(headers, "host").next()).and_then(|host| host.parse::<Authority>().ok());
    let host = host.as_ref().or(uri.authority()).map(|host| host.host().to_lowercase()).unwrap_or_default();

    // Each proxy appends the address that it saw. What stands left of the first untrusted one may be invented.
    for entry in entries(headers, "x-forwarded-for").rev() {
        match entry.parse().or_else(|_| entry.parse::<SocketAddr>().map(|with_port| with_port.ip())) {
            Ok(earlier) if is_trusted(&address) => address = IpAddr::to_canonical(&earlier),
            _ => break,
        }
    }
    Origin { host, address }
}

fn entries<'a>(headers: &'a HeaderMap, name: &str) -> impl DoubleEndedIterator<Item = &'a str> {
    headers.get_all(name).into_iter().flat_map(|line| line.to_str().unwrap_or_default().split(',')).map(str::trim)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_trusted_proxy_is_believed() {
        let mut headers = HeaderMap::new();
        headers.insert("host", "Inner.example:3000".parse().unwrap());
        headers.insert("x-forwarded-host", "outer.example".parse().unwrap());
        headers.insert("x-forwarded-for", "192.0.2.66, 198.51.100.7, 10.0.0.2".parse().unwrap());
        let from = |peer: &str| {
            let found = origin(&["10.0.0.0/8".parse().unwrap()], peer.parse().ok(), &headers, &Uri::default());
            format!("{} {}", found.host, found.address)
        };
        assert_eq!(from("10.0.0.1"), "outer.example 198.51.100.7");
        assert_eq!(from("203.0.113.9"), "inner.example 203.0.113.9");
    }
}
