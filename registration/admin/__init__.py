"""The pages that span the register, the gateway and MDD. Importing each registers it."""

from registration.admin import (  # noqa: F401
    amendments,
    audit,
    bulk,
    css,
    dip,
    feed,
    health,
    imports,
    inbound,
    mhhs,
    points,
    quality,
    rules,
    uploads,
)
