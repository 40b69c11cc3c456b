"""The sandbox DIP's own root, with a certificate for itself and one for the service."""

import ipaddress
import secrets
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from smrs.gateway.dip.signing import Signer

ROOT, DIP, SERVICE, API_KEY = "root.pem", "dip.pem", "service.pem", "api-key"
DIP_NAME = "Sandbox DIP"
_PEM = serialization.Encoding.PEM
_USES = "digital_signature content_commitment key_encipherment data_encipherment key_agreement"
_USES += " key_cert_sign crl_sign encipher_only decipher_only"


def make(folder: Path) -> None:
    """Unless they are there. The root's key is thrown away, so it can vouch for nothing else."""
    if (folder / API_KEY).exists():
        return
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    root = issue("Sandbox DIP root")
    _write(folder / ROOT, root.certificate.public_bytes(_PEM))
    for file, name in (DIP, DIP_NAME), (SERVICE, "Sandbox registration service"):
        _write(folder / file, as_pem(issue(name, root)))
    _write(folder / API_KEY, secrets.token_urlsafe(24).encode())


def issue(
    name: str,
    issuer: Signer | None = None,
    *,
    # A sandbox's clock may stand anywhere.
    first: datetime = datetime(1950, 1, 1, tzinfo=UTC),
    last: datetime = datetime(2200, 1, 1, tzinfo=UTC),
) -> Signer:
    """With no issuer, a root."""
    key = rsa.generate_private_key(65537, 2048)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    signing_key = issuer.key if issuer else key
    uses = {"digital_signature", "key_encipherment"} if issuer else {"key_cert_sign", "crl_sign"}
    loopback = [x509.DNSName("localhost"), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
    builder = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(issuer.certificate.subject if issuer else subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(first)
        .not_valid_after(last)
        .add_extension(x509.BasicConstraints(not issuer, None), True)
        .add_extension(x509.KeyUsage(*(use in uses for use in _USES.split())), True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signing_key.public_key()), False
        )
        .add_extension(x509.SubjectAlternativeName(loopback), False)
    )
    return Signer(key, builder.sign(signing_key, hashes.SHA256()))


def as_pem(signer: Signer) -> bytes:
    """Its certificate, then its key."""
    plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return signer.certificate.public_bytes(_PEM) + signer.key.private_bytes(_PEM, *plain)


def _write(path: Path, data: bytes) -> None:
    path.touch(0o600)
    path.write_bytes(data)
