"""Each flow's instructions as JSON, and the distributor's. The format is our own."""

from registration.channels.as_json import agents, distributor, supplier
from registration.channels.as_json.base import JsonChannel

CHANGES = supplier.Changes()
RELATED = supplier.RelatedPoints()
GREEN_DEAL = supplier.GreenDeal()
METERS = agents.Meters()
PROVIDER = agents.AssetProvider()
DCC_FLAG = agents.DccFlag()
DISTRIBUTORS = distributor.DistributorsChanges()

CHANNELS: list[JsonChannel] = [
    CHANGES,
    RELATED,
    GREEN_DEAL,
    METERS,
    PROVIDER,
    DCC_FLAG,
    DISTRIBUTORS,
]
