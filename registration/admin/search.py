"""Finding points by whatever a caller has to hand, using only indexes."""

from smrs.core import listing, mpans
from smrs.core.errors import BadValue, quoted
from smrs.register import items
from smrs.register.models import Meter, MeteringPoint

_LONGEST = max(items.UNDATED["postcode"].format.width, items.METER["serial_number"].format.width)


def find(text: str, *, by_meter: bool) -> list[str]:
    """The MPANs that an MPAN, a whole postcode or a whole meter serial number leads to."""
    try:
        return [mpans.parse(text)]
    except BadValue:
        pass
    compact = "".join(text.upper().split())
    if len(compact) > _LONGEST or not (compact.isascii() and compact.isprintable()):
        return []
    # A postcode is stored in capitals, but spaced as its source had it.
    spellings = {compact, " ".join(text.upper().split())}
    spellings |= {f"{compact[:at]} {compact[at:]}" for at in range(1, len(compact))}
    most = listing.MOST_COUNTED + 1
    points = MeteringPoint.objects.filter(postcode__in=spellings)
    found = list(points.values_list("mpan", flat=True)[:most])
    if by_meter:
        serials = {text, text.lower(), *spellings}
        meters = Meter.objects.filter(serial_number__in=serials)
        found += meters.values_list("point_id", flat=True)[:most]
    return found


def why_not_found(text: str) -> str:
    try:
        return f"{mpans.parse(text)} is not in the register."
    except BadValue as error:
        if sum(map(str.isdigit, text)) > _LONGEST:  # Too long for anything but an MPAN.
            return f"{quoted(text)} {error}."
    return f"No point has {quoted(text)} as its whole postcode or meter serial number."
