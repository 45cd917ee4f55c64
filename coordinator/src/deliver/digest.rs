//! HTTP digest login with MD5, which is what PrusaLink asks for.

use http_auth::{ChallengeParser, ChallengeRef};
use md5::{Digest, Md5};

pub struct Login<'a> {
    pub username: &'a str,
    pub password: &'a str,
    pub method: &'a str,
    pub path: &'a str,
    pub client_nonce: &'a str,
}

impl Login<'_> {
    /// The `Authorization` header, or None if `challenges` offers no digest with MD5.
    pub fn answer(&self, challenges: &str) -> Option<String> {
        let challenge = ChallengeParser::new(challenges).map_while(Result::ok).find(|challenge| {
            challenge.scheme.eq_ignore_ascii_case("digest")
                && parameter(challenge, "algorithm").is_none_or(|name| name.to_lowercase().starts_with("md5"))
        })?;
        let Self { username, password, method, path, client_nonce } = *self;
        let (realm, nonce) = (parameter(&challenge, "realm")?, parameter(&challenge, "nonce")?);
        let [algorithm, opaque] = ["algorithm", "opaque"].map(|name| parameter(&challenge, name));
        let mut secret = md5(&[username, &realm, password]);
        if algorithm.as_ref().is_some_and(|name| name.eq_ignore_ascii_case("md5-sess")) {
            secret = md5(&[&secret, &nonce, client_nonce]);
        }
        let request = md5(&[method, path]);
        let (response, mut extra) = match parameter(&challenge, "qop") {
            Some(_) => (
                md5(&[&secret, &nonce, "00000001", client_nonce, "auth", &request]),
                format!(", qop=auth, nc=00000001, cnonce={client_nonce:?}"),
            ),
            None => (md5(&[&secret, &nonce, &request]), String::new()),
        };
        extra.extend(algorithm.map(|name| format!(", algorithm={name}")));
        extra.extend(opaque.map(|opaque| format!(", opaque={opaque:?}")));
        Some(format!(
            "Digest username={username:?}, realm={realm:?}, nonce={nonce:?}, uri={path:?}, response={response:?}{extra}"
        ))
    }
}

fn parameter(challenge: &ChallengeRef, name: &str) -> Option<String> {
    challenge
        .params
        .iter()
        .find(|(key, _)| key.eq_ignore_ascii_case(name))
        .map(|(_, value)| value.to_unescaped())
}

fn md5(parts: &[&str]) -> String {
    format!("{:032x}", u128::from_be_bytes(Md5::digest(parts.join(":")).into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example_of_rfc_2617_gets_its_response() {
        let login = Login {
            username: "Mufasa",
            password: "Circle Of Life",
            method: "GET",
            path: "/dir/index.html",
            client_nonce: "0a4f113b",
        };
        let challenge = r#"Digest realm="testrealm@host.com", qop="auth,auth-int", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093""#;
        assert!(login.answer(challenge).unwrap().contains(r#"response="6629fae49393a05397450978507c4ef1""#));
        assert_eq!(login.answer(r#"Basic realm="printer""#), None);
    }
}
