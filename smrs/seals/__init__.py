"""Evidence of tampering: a hash chain over the Changes, sealed each day. See docs/seals.md."""
