"""Finding points and files by whatever a caller has to hand, using only indexes."""

from typing import Any, NamedTuple

from django.db import transaction

from smrs.core import db, listing, mpans
from smrs.core.errors import BadValue, quoted
from smrs.gateway.models import InboundFile, OutboundFile
from smrs.parties import staff
from smrs.register import addresses, items
from smrs.register.models import Meter, MeteringPoint

MOST_BY_ADDRESS = 50
MOST_FILES = 20
_SAMPLE = 500
_LONGEST_CODE = items.UNDATED["uprn"].format.width
_LONGEST_ADDRESS = 400
_POINTS = MeteringPoint._meta.db_table
_MATCHES = f"{addresses.WORDS} @@ {addresses.query('%s')}"


class Found(NamedTuple):
    mpans: list[str]
    files: list[InboundFile | OutboundFile]
    has_more: bool = False  # More addresses match than are worth listing.


def find(text: str, user: Any) -> Found:
    """The points may include other distributors', so the caller narrows them."""
    if mpan := _mpan(text):
        return Found([mpan], [])
    text = " ".join(text.replace("\u2019", "'").split())
    if len(text) > _LONGEST_ADDRESS or not text.isprintable():
        return Found([], [])
    compact = text.upper().replace(" ", "")
    is_code = len(compact) <= _LONGEST_CODE and compact.isascii()
    points = _by_code(text, compact, user) if is_code else []
    files = _files({text, compact}, user) if is_code else []
    # A short number may be a UPRN, a file id or a house, so it is tried as each.
    if (points or files) and not (compact.isdigit() and len(compact) < 5):
        return Found(points, files)
    by_address = _by_address(text, user)
    return Found(points + by_address[:MOST_BY_ADDRESS], files, len(by_address) > MOST_BY_ADDRESS)


def why_not_found(text: str) -> str:
    if mpan := _mpan(text):
        return f"{mpan} is not in the register."
    digits = sum(map(str.isdigit, text))
    if digits > 10 and digits > 3 * sum(map(str.isalpha, text)):
        try:
            mpans.parse(_core(text))
        except BadValue as error:
            uprn = " No point has it as its UPRN." if digits <= _LONGEST_CODE else ""
            return f"{quoted(text)} {error}.{uprn}"
    return (
        f"No point has {quoted(text)} as its postcode, UPRN or meter serial number, or those whole"
        " words in its address."
    )


def _core(text: str) -> str:
    entries = mpans.split(text)
    return entries[0] if len(entries) == 1 else text


def _mpan(text: str) -> str | None:
    try:
        return mpans.parse(_core(text.upper()))
    except BadValue:
        return None


def _by_code(text: str, compact: str, user: Any) -> list[str]:
    # A postcode is stored in capitals, but spaced as its source had it.
    spellings = {compact, text.upper()}
    spellings |= {f"{compact[:at]} {compact[at:]}" for at in range(1, len(compact))}
    points = MeteringPoint.objects.values_list("mpan", flat=True)
    searches: list[Any] = [points.filter(postcode__in=spellings)]
    if compact.isdigit():
        bare = compact.lstrip("0")
        padded = {bare.zfill(width) for width in range(_LONGEST_CODE + 1)}
        searches.append(points.filter(uprn__in=padded))
    if user.has_perm("register.view_meter"):
        meters = Meter.objects.filter(serial_number__in={text, text.lower(), *spellings})
        searches.append(meters.values_list("point_id", flat=True))
    return [mpan for one in searches for mpan in one[: listing.MOST_COUNTED + 1]]


def _by_address(text: str, user: Any) -> list[str]:
    """Any of the matches, and one more than is wanted. Nothing sorts or counts them all.

    The index reads every match of a word before it gives the first, so words such as ROAD are
    tried on a small sample, which is enough if they are common.
    """
    ours, values = "true", []
    if not staff.sees_all(user):
        ours = "distributor_id = ANY(%s)"
        values = [list(staff.distributors_of(user).values_list("pk", flat=True))]
    matching = f"WHERE {_MATCHES} AND {ours} LIMIT {MOST_BY_ADDRESS + 1}"
    sample = f"(SELECT * FROM {_POINTS} LIMIT {_SAMPLE}) sample"
    rows = db.fetch(f"SELECT mpan FROM {sample} {matching}", [text, *values])
    if len(rows) <= MOST_BY_ADDRESS:
        with transaction.atomic():
            # The planner takes words that are common apart to be common together, and would scan.
            db.execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
            rows = db.fetch(f"SELECT mpan FROM {_POINTS} {matching}", [text, *values])
            transaction.set_rollback(True)  # Undoes the settings, even within a transaction.
    return [str(mpan) for (mpan,) in rows]


def _files(spellings: set[str], user: Any) -> list[InboundFile | OutboundFile]:
    found: list[InboundFile | OutboundFile] = []
    for model in InboundFile, OutboundFile:
        if user.has_perm(f"gateway.view_{model._meta.model_name}"):
            files = staff.narrow(model.objects.filter(file_id__in=spellings), user)
            found += files.order_by("-id")[:MOST_FILES]
    return found
