"""The four headers that sign a call, in either direction. The recipe is provisional. No Django."""

import base64
import hashlib
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.x509 import verification

from smrs.core.errors import BadValue, quoted

SIGNATURE, DATE = "X-DIP-Signature", "X-DIP-Signature-Date"
CERTIFICATE, HASH = "X-DIP-Signature-Certificate", "X-DIP-Content-Hash"

_UNREADABLE = (ValueError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion)
# The web's rules for extensions do not bind a signing certificate. An issuer must still be a CA.
_ANY = verification.ExtensionPolicy.permit_all()
_ISSUER = _ANY.require_present(x509.BasicConstraints, verification.Criticality.AGNOSTIC, None)


class BadSignature(Exception):
    """Its message is a sentence for the caller."""


class Untimely(BadSignature):
    """Sound but for its date, so the fault may be in our own clock."""


@dataclass(frozen=True)
class Signer:
    key: rsa.RSAPrivateKey
    certificate: x509.Certificate

    @classmethod
    def load(cls, certificate: bytes, key: bytes) -> "Signer":
        """From PEM. Raises `BadValue`."""
        own = certificates(certificate)[0]
        try:
            # OpenSSL's own check of a key is slow, and the sender loads it at every run.
            secret = serialization.load_pem_private_key(
                key, None, unsafe_skip_rsa_key_validation=True
            )
        except _UNREADABLE:
            raise BadValue("has no private key that is in PEM and not encrypted") from None
        if not isinstance(secret, rsa.RSAPrivateKey) or secret.public_key() != own.public_key():
            raise BadValue("is not an RSA key with its own certificate")
        return cls(secret, own)

    def headers(self, verb: str, url: str, body: bytes, *, now: datetime) -> dict[str, str]:
        date = now.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        digest = _digest(body)
        signed = self.key.sign(_text(verb, url, date, digest), padding.PKCS1v15(), hashes.SHA256())
        certificate = self.certificate.public_bytes(serialization.Encoding.PEM)
        return {
            SIGNATURE: _base64(signed),
            DATE: date,
            CERTIFICATE: _base64(certificate),
            HASH: digest,
        }


@dataclass(frozen=True)
class Trust:
    """`names` are the common names that may sign. With none, any under the roots may."""

    roots: Sequence[x509.Certificate]
    skew: timedelta
    names: Collection[str] = ()

    def check(
        self,
        verb: str,
        urls: Collection[str],
        headers: Mapping[str, str],
        body: bytes,
        *,
        clocks: Collection[datetime],
    ) -> None:
        """It may be signed for any of `urls`, by any of `clocks`. Raises `BadSignature`."""
        for name in SIGNATURE, DATE, CERTIFICATE, HASH:
            if not headers.get(name):
                raise BadSignature(f"There is no {name} header.")
        if headers[HASH] != _digest(body):
            raise BadSignature(f"{HASH} is not the hash of the body.")
        signed_at = _instant(headers[DATE])
        try:
            signature = base64.b64decode(headers[SIGNATURE])
            signer, *chain = certificates(base64.b64decode(headers[CERTIFICATE]))
            key = signer.public_key()
            names = signer.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        except _UNREADABLE:
            raise BadSignature("The signature or its certificate cannot be read.") from None
        if not any(self._vouches_for(signer, chain, now) for now in clocks):
            raise BadSignature("The certificate is out of date, or is not from a trusted root.")
        if self.names and not any(name.value in self.names for name in names):
            shown = quoted(str(names[0].value) if names else "", 64)
            raise BadSignature(f"The certificate of {shown} is not the DIP's own.")
        texts = (_text(verb, url, headers[DATE], headers[HASH]) for url in urls)
        if not any(_has_signed(key, signature, text) for text in texts):
            raise BadSignature("The signature is not that of this call.")
        if not any(abs(signed_at - now) <= self.skew for now in clocks):
            raise Untimely(f"{DATE} is more than {self.skew.total_seconds():g} seconds out.")

    def _vouches_for(
        self, signer: x509.Certificate, chain: list[x509.Certificate], now: datetime
    ) -> bool:
        policy = verification.PolicyBuilder().store(verification.Store(list(self.roots))).time(now)
        verifier = policy.extension_policies(ca_policy=_ISSUER, ee_policy=_ANY)
        try:
            verifier.build_client_verifier().verify(signer, chain)
        except (verification.VerificationError, *_UNREADABLE):
            return False
        return True


def certificates(data: bytes) -> list[x509.Certificate]:
    """Any number in PEM, or one in DER. Raises `BadValue`."""
    try:
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except _UNREADABLE:
        raise BadValue("has no certificate in PEM or DER") from None


def _has_signed(key: object, signature: bytes, text: bytes) -> bool:
    if isinstance(key, rsa.RSAPublicKey):
        with suppress(InvalidSignature):
            key.verify(signature, text, padding.PKCS1v15(), hashes.SHA256())
            return True
    return False


def _digest(body: bytes) -> str:
    return _base64(hashlib.sha256(body or b"{}").digest())


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _text(verb: str, url: str, date: str, digest: str) -> bytes:
    return f"{verb.upper()};{url.lower()};{date};{digest}".encode()


def _instant(text: str) -> datetime:
    try:
        instant = datetime.fromisoformat(text)
    except ValueError:
        raise BadSignature(f"{DATE} is not an ISO 8601 time.") from None
    return instant if instant.tzinfo else instant.replace(tzinfo=UTC)
