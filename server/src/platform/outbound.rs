//! Requests to an address that a user has chosen. They reach public addresses only, which stops SSRF.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::LazyLock;

use ipnet::IpNet;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use url::{Host, Url};

use crate::platform::tls;

/// What IANA sets aside within IPv4, and within IPv6's global range.
static NOT_PUBLIC: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    let ranges = "0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 \
        192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3 \
        2001::/23 2001:db8::/32 2002::/16 3fff::/20";
    ranges.split(' ').filter_map(|range| range.parse().ok()).collect()
});

#[derive(Debug)]
pub struct NotPublic;

pub fn is_allowed(address: IpAddr, also_allowed: &[IpNet]) -> bool {
    let address = address.to_canonical();
    also_allowed.iter().any(|range| range.contains(&address)) || is_public(address)
}

fn is_public(address: IpAddr) -> bool {
    match address {
        // NAT64 leads to the IPv4 address in its last bits.
        IpAddr::V6(address) if address.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
            is_public(Ipv4Addr::from_bits(address.to_bits() as u32).into())
        }
        IpAddr::V6(address) if address.segments()[0] >> 13 != 1 => false,
        _ => !NOT_PUBLIC.iter().any(|range| range.contains(&address)),
    }
}

/// Judges a host that needs no lookup, and that [`client`] therefore never sees. Call it before each request.
pub fn check_literal(url: &Url, also_allowed: &[IpNet]) -> Result<(), NotPublic> {
    let address: IpAddr = match url.host().ok_or(NotPublic)? {
        Host::Ipv4(address) => address.into(),
        Host::Ipv6(address) => address.into(),
        Host::Domain("localhost") => Ipv4Addr::LOCALHOST.into(),
        Host::Domain(_) => return Ok(()),
    };
    is_allowed(address, also_allowed).then_some(()).ok_or(NotPublic)
}

/// It connects to the very addresses that it has checked, so a name cannot change its answer in between.
pub fn client(also_allowed: &[IpNet]) -> reqwest::Result<reqwest::Client> {
    tls::http_client().no_proxy().dns_resolver(Resolver(also_allowed.to_vec())).user_agent("Tablo").build()
}

struct Resolver(Vec<IpNet>);

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        let also_allowed = self.0.clone();
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            let allowed: Vec<SocketAddr> = found.filter(|found| is_allowed(found.ip(), &also_allowed)).collect();
            if allowed.is_empty() { Err(NotPublic.into()) } else { Ok(Box::new(allowed.into_iter()) as Addrs) }
        })
    }
}

impl std::fmt::Display for NotPublic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("the address is not public")
    }
}

impl std::error::Error for NotPublic {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_public_and_listed_addresses_are_allowed() {
        let allows = |address: &str| is_allowed(address.parse().unwrap(), &["10.1.0.0/16".parse().unwrap()]);
        let closed = "0.0.0.0 10.2.0.1 100.127.255.255 127.0.0.1 169.254.0.1 172.31.0.1 192.0.0.8 192.168.1.1 \
            198.19.0.1 224.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1 ::ffff:192.168.0.1 64:ff9b::7f00:1 64:ff9b:1::1 \
            2001::1 2002:7f00:1:: fd00::1 fe80::1 fec0::1 ff02::1";
        assert_eq!(closed.split(' ').filter(|address| allows(address)).collect::<Vec<_>>(), [""; 0]);
        let open = "11.0.0.1 100.128.0.1 172.32.0.1 223.255.255.1 2600::1 64:ff9b::b00:1 10.1.2.3 ::ffff:10.1.2.3";
        assert_eq!(open.split(' ').filter(|address| !allows(address)).collect::<Vec<_>>(), [""; 0]);
        assert_eq!(NOT_PUBLIC.len(), 18);
    }

    #[test]
    fn an_address_is_known_however_it_is_spelled() {
        for host in ["127.1", "2130706433", "0x7f.0.0.1", "0177.0.0.1", "[::ffff:7f00:1]", "LOCALHOST", "a@127.0.0.1"] {
            assert!(check_literal(&format!("http://{host}/").parse().unwrap(), &[]).is_err(), "{host}");
        }
    }

    #[tokio::test]
    async fn a_name_is_judged_by_what_it_resolves_to() {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://localhost:{}/", listener.local_addr().unwrap().port());
        tokio::spawn(axum::serve(listener, axum::Router::new()).into_future());
        let refusal = anyhow::Error::from(client(&[]).unwrap().get(&url).send().await.unwrap_err());
        assert!(refusal.chain().any(|cause| cause.is::<NotPublic>()), "{refusal:#}");
        let allowed = client(&["127.0.0.1/32".parse().unwrap()]).unwrap().get(&url).send().await;
        assert_eq!(allowed.unwrap().status(), 404);
    }
}
