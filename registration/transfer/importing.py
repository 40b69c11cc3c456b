"""Loading a register, whole or not at all, and telling no party (BSCP501 2.10)."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from mdd import queries as mdd
from registration import creation, distributor_ids, schedule
from registration.models import OpeningPosition, RegisterImport
from registration.notices import aggregators
from registration.notices.aggregator_view import Lookback
from registration.transfer import columns, review, staging
from registration.transfer.assembly import Assembly
from registration.transfer.staging import File, Group
from registration.transfer.totals import Totals, Warnings
from smrs.core import background, clock, db, queries
from smrs.core.errors import Faults, Refused, quoted
from smrs.core.progress import Progress, no_progress
from smrs.gateway import blobs
from smrs.parties import queries as party_queries
from smrs.parties import usecases as parties
from smrs.parties.identity import ASSET_PROVIDER, SMART_METERING_OPERATOR, PartyId
from smrs.parties.models import Distributor
from smrs.register import items, reading, records, rows, settling, store
from smrs.register.timeline import Timeline

CHUNK_SIZE = 2000
AUTHORITY = "BSCP501 2.10"


@dataclass
class Result:
    totals: Totals = field(default_factory=Totals)
    warnings: list[str] = field(default_factory=list)


def import_register(
    distributor: Distributor,
    files: Sequence[File],
    *,
    actor: str,
    now: datetime,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Result:
    """Raises `Refused`, listing the faults by line, if any row cannot be stored."""
    with db.scratch_table(staging.TABLE, staging.COLUMNS):
        creation.lock(distributor)
        # Checked as they come, or PostgreSQL would keep millions of checks for the commit.
        db.execute("SET CONSTRAINTS ALL IMMEDIATE")
        run = _Run(distributor, files, actor, now, dry_run)
        staging.stage(files, distributor, run.faults, progress)
        total, done = sum(file.rows for file in files), 0
        with background.copier() as copier:
            for groups in staging.batches(staging.groups(files, run.faults), CHUNK_SIZE):
                run.take(groups, copier)
                done += sum(group.size for group in groups)
                progress("Checking" if dry_run else "Loading", done, total)
        run.reconcile()
        run.faults.refuse_if_any("Nothing was imported")
        if not total:
            raise Refused(f"{files[0].name} has a header, but no rows.")
        result = run.finish(total)
        db.execute("SET CONSTRAINTS ALL DEFERRED")
    if not dry_run:
        store.analyse()
        settling.settle()
    return result


class _Run:
    def __init__(
        self,
        distributor: Distributor,
        files: Sequence[File],
        actor: str,
        now: datetime,
        dry_run: bool,
    ) -> None:
        self.faults = Faults()
        self._distributor, self._files, self._now, self._dry_run = distributor, files, now, dry_run
        self._register = next((one for one in files if one.layout is columns.REGISTER), files[0])
        self._meters = files[-1]
        self._today = clock.london_date(now)
        self._market = mdd.market(distributor.mpid)
        self._lookback = Lookback(
            self._today, queries.options_on(self._today).earlier_aggregator_months
        )
        self._cause = store.Cause(
            actor, AUTHORITY, f"Import of {' and '.join(f.name for f in files)}"
        )
        self._totals, self._warnings = Totals(), Warnings()
        self._parties: set[PartyId | None] = set()
        self._positions: dict[PartyId, blobs.Writer] = {}
        self._points_of: Counter[PartyId] = Counter()
        self._saved: tuple[str, list[int]] | None = None  # The last chunk's MPANs and row counts.

    def take(self, groups: Sequence[Group], copier: background.Copier) -> None:
        """Check a chunk of points. Save them too, while there is still a hope of committing.

        The chunk before is stored meanwhile. It has other points, so this one does not need it.
        """
        mpans = [group.mpan for group in groups]
        locked = None if self._dry_run else store.lock(self._distributor, mpans)
        held = (locked or reading.load(self._distributor, mpans)).timelines
        ids = store.reserve_change_ids(len(groups)) if locked else [0] * len(groups)
        copier.start()
        revisions = []
        for group, change_id in zip(groups, ids, strict=True):
            if group.is_whole and (point := self._revise(group, held.get(group.mpan), change_id)):
                line = (group.rows or group.meters)[0].line
                revisions.append(store.Revision(change_id, point, point.eras[0].start, (), line))
        points = [revision.timeline for revision in revisions]
        if locked and not self.faults:
            self._record_positions([point for point in points if point.mpan not in held])
            with copier.holding():
                store.save(locked, revisions, self._cause)
        copier.wait()
        self.reconcile()
        self._check_primaries(revisions)
        if locked and not self.faults:
            schedule.put(points, self._today)
            counts = [sum(len(part.rows(point)) for point in points) for part in rows.PARTS]
            self._saved = db.numbers(point.mpan for point in points), counts

    def reconcile(self) -> None:
        """Count what the database holds of the chunk last stored, against what was read."""
        if not self._saved:
            return
        (mpans, counts), self._saved = self._saved, None
        for part, read in zip(rows.PARTS, counts, strict=True):
            sql = f"SELECT count(*) FROM {part.table} WHERE point_id = ANY(%s::bigint[])"
            if (stored := db.fetch(sql, [mpans])[0][0]) != read:
                raise RuntimeError(f"{part.table} holds {stored} rows where {read} were read.")

    def finish(self, rows_read: int) -> Result:
        totals = self._totals
        totals.rows_read = rows_read
        assert rows_read == totals.rows_loaded + totals.rows_repeated + totals.rows_already_held
        named = {party for party in self._parties if party}
        totals.parties_admitted = len(named - party_queries.standing(self._distributor).keys())
        if totals.rows_loaded and not self._dry_run:
            parties.admit(self._distributor, named, now=self._now)
            record = RegisterImport.objects.create(
                distributor=self._distributor,
                files={file.name: file.digest for file in self._files},
                totals=vars(totals),
                imported_at=self._now,
                imported_by=self._cause.actor,
            )
            for party, writer in sorted(self._positions.items()):
                writer.flush()
                OpeningPosition.objects.create(
                    register_import=record,
                    **party._asdict(),
                    points=self._points_of[party],
                    blob=writer.blob,
                )
        ignored = [
            f"{file.name}: ignored the unknown column {quoted(heading)}."
            for file in self._files
            for heading in file.ignored[:20]
        ]
        notes = [note for file in self._files for note in file.notes]
        wrong_id = distributor_ids.problem(self._distributor.mpid, self._distributor.short_code)
        return Result(
            totals, [*filter(None, [wrong_id]), *ignored, *notes, *self._warnings.lines()]
        )

    def _revise(self, group: Group, held: Timeline | None, change_id: int) -> Timeline | None:
        """The point as it should be saved, or None if it has faults or is already so."""
        point = self._point(group, held, change_id) if group.rows else held
        if not (point or group.rows):
            cause = f"{group.mpan} is not in the register"
            self.faults.add(group.meters[0].line, cause, self._meters.name)
        if point and group.meters:
            point = self._with_meters(group, point, change_id)
        return None if point is held else point

    def _point(self, group: Group, held: Timeline | None, change_id: int) -> Timeline | None:
        assembly, line, name = (
            Assembly(group.mpan, change_id),
            group.rows[0].line,
            self._register.name,
        )
        point = assembly.point(
            group.rows, says_what_is_carried="carried_over" in self._register.columns
        )
        if point and held and records.history(held) != records.history(point):
            assembly.faults.append(
                (line, f"{group.mpan} is already in the register, with other data")
            )
        if not self._account_for(assembly, len(group.rows), name, is_held=bool(held)) or not point:
            return None
        if held:
            return held
        self._totals.count(point, self._today)
        for doubt in dict.fromkeys(review.doubts(point, self._market, self._today)):
            self._warnings.add(line, doubt, name)
        self._parties.update(
            era.party(n) for era in point.eras for n in ("supplier", *items.AGENTS)
        )
        self._parties.update(
            PartyId(one.value, SMART_METERING_OPERATOR)
            for one in point.values.get("smso", ())
            if one.value
        )
        return point

    def _with_meters(self, group: Group, point: Timeline, change_id: int) -> Timeline:
        assembly = Assembly(group.mpan, change_id)
        meters = assembly.meters(group.meters)
        if point.meters and point.meters != meters:
            assembly.faults.append((group.meters[0].line, f"{group.mpan} already has other meters"))
        is_held = bool(point.meters)
        if (
            not self._account_for(assembly, len(group.meters), self._meters.name, is_held=is_held)
            or is_held
        ):
            return point
        self._totals.meters += len(meters)
        for doubt in dict.fromkeys(review.meter_doubts(meters, self._market, self._today)):
            self._warnings.add(group.meters[0].line, doubt, self._meters.name)
        self._parties.update(
            PartyId(one.asset_provider, ASSET_PROVIDER) for one in meters if one.asset_provider
        )
        return replace(point, meters=meters)

    def _account_for(self, assembly: Assembly, count: int, source: str, *, is_held: bool) -> bool:
        """Put each of an assembly's rows in one total. Returns whether it had no faults."""
        for line, cause in assembly.faults:
            self.faults.add(line, cause, source)
        for line, message in assembly.warnings:
            self._warnings.add(line, message, source)
        self._totals.rows_repeated += assembly.repeats
        if is_held:
            self._totals.rows_already_held += count - assembly.repeats
        else:
            self._totals.rows_loaded += count - assembly.repeats
        return not assembly.faults

    def _check_primaries(self, revisions: Sequence[store.Revision]) -> None:
        """A Primary MPAN should be another point in the register (A42)."""
        wanted = [(one.timeline.details.get("primary_mpan"), one.line or 0) for one in revisions]
        if primaries := [mpan for mpan, _ in wanted if mpan]:
            known = staging.named(primaries).union(
                reading.load(self._distributor, primaries).timelines
            )
            for mpan, line in wanted:
                if mpan and mpan not in known:
                    self._warnings.add(
                        line, "primary_mpan is not in the register", self._register.name
                    )

    def _record_positions(self, points: Sequence[Timeline]) -> None:
        texts: defaultdict[PartyId, list[str]] = defaultdict(list)
        mpid = self._distributor.mpid
        for point in points:
            for party, lines in aggregators.positions(point, mpid, self._lookback):
                texts[party] += lines
                self._points_of[party] += 1
        for party, lines in texts.items():
            if party not in self._positions:
                self._positions[party] = blobs.Writer()
            self._positions[party].write("\n".join([*lines, ""]).encode())
