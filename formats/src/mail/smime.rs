//! A mail that S/MIME has signed without leaving it readable (RFC 5652). The signature is not checked.

use asn1_rs::{Any, FromBer};

/// The identifier of `SignedData`. An encrypted mail has another, and stays as it is.
const SIGNED_DATA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02";

/// The mail within.
pub fn unwrap(bytes: &[u8]) -> Option<Vec<u8>> {
    let content_info = values(bytes).next()?;
    values(content_info.data).next().filter(|kind| kind.data == SIGNED_DATA)?;
    // The tagged content, its `SignedData`, the `encapContentInfo` of that, its tagged content, and the bytes.
    let content = [1, 0, 2, 1, 0].iter().try_fold(content_info, |outer, index| values(outer.data).nth(*index))?;
    // A program that writes as it goes cuts them into pieces.
    let is_in_pieces = content.header.is_constructed();
    Some(if is_in_pieces {
        values(content.data).flat_map(|piece| piece.data).copied().collect()
    } else {
        content.data.to_vec()
    })
}

fn values(mut bytes: &[u8]) -> impl Iterator<Item = Any<'_>> {
    std::iter::from_fn(move || {
        let (rest, value) = Any::from_ber(bytes).ok()?;
        bytes = rest;
        Some(value)
    })
}
