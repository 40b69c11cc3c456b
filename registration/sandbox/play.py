"""A run of the sandbox market: its days, one after another, and the reckoning at the end."""

import random
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from mdd import queries as mdd
from registration.css import missing
from registration.quality import surveys
from registration.sandbox import css_links, gas, opening, scenes
from registration.sandbox.cast import SUPPLIERS_ITEMS, Cast, Site
from registration.sandbox.css import RMP_STATUSES, Css, Forbidden
from registration.sandbox.css_events import Events
from registration.sandbox.mhhs_link import Link, by_folder
from registration.sandbox.mhhs_stories import MhhsStories, can_play
from registration.sandbox.post import ROUTE, Post
from registration.sandbox.stories import Moment, Stories, Story
from smrs.core import clock, db, work
from smrs.core.errors import Refused
from smrs.core.progress import Progress, no_progress
from smrs.core.working_days import DAY
from smrs.parties import queries as parties
from smrs.parties.models import Distributor
from smrs.register import reading
from smrs.register.timeline import Timeline

POINTS = 1000
# Far busier than a real market, so that a few weeks show everything.
POINTS_PER_DAILY_STORY = 60
MHHS_STORIES = 0.25  # For each of those.
_MORNING, _GATE_CLOSURE = time(9), time(17)
_FAILURE_RATE = 0.05


class Result(NamedTuple):
    start: datetime
    end: datetime
    points: int
    tally: Counter[tuple[str, str]]
    faults: list[str]


class Script(NamedTuple):
    """What a run has besides its usual traffic."""

    recent_switches: float = 0
    days_cut_off: Collection[date] = ()  # From the gateway, so that no flow file is delivered.
    each_morning: Callable[[date], None] = lambda day: None


class Morning(NamedTuple):
    """What a side plot plays with. `register` takes a new point's MPAN, GSP Group and supplier."""

    distributor: Distributor
    cast: Cast
    idle: list[Site]
    post: Post
    chance: random.Random
    register: Callable[[str, str, str], None]


def run(
    distributor: Distributor,
    *,
    days: int,
    now: datetime,
    seed: int = 1,
    points: int = POINTS,
    transport: str = "folder",
    progress: Progress = no_progress,
    script: Script | None = None,
) -> Result:
    """Play the days up to now, or as many from the last activity if they would overlap it.

    Raises `Refused` on a live installation, and in a sandbox that the market cannot play in.
    """
    opening.require_sandbox()
    script = script or Script()
    with db.claim("sandbox market", wait=False) as is_ours:
        if not is_ours:
            raise Refused("Another run of the market is under way here.")
        start = max(filter(None, [now - timedelta(days), opening.last_activity()]))
        end = start + timedelta(days)
        gas.bring_forward(clock.london_date(start))
        with clock.moving(start) as move:
            if opening.is_empty():
                opening.invent(distributor, points, seed, progress, script.recent_switches)
            # The start keeps a later run from repeating the first one's ids, even after a move.
            chance = random.Random(f"{seed} {start if opening.has_had_traffic() else 0}")
            with db.snapshot():
                css = opening.css()
            cast = _cast(distributor, css, points, chance, clock.london_date(end))
            with css_links.connected(css, transport, seed) as link, by_folder():
                market = _Market(distributor, cast, link, chance, script)
                market.play(list(_sessions(start, end)), move, progress)
                move(end)
                market.close()
    return Result(start, end, len(css.points), market.post.tally, market.post.faults)


def _cast(
    distributor: Distributor, css: Css, most: int, chance: random.Random, last_day: date
) -> Cast:
    market = mdd.market(distributor.mpid)
    ours = [mpan for mpan in css.points if mpan.startswith(distributor.short_code)]
    if market.release is None or not ours:
        lacking = f"no points of {distributor}" if market.release else "no MDD"
        raise Refused(
            f"This sandbox is not empty, but has {lacking}. The market needs both MDD and points,"
            " or an empty SMRS_HOME in which to invent its own."
        )
    with db.snapshot():
        chosen = reading.load(distributor, chance.sample(ours, min(most, len(ours)))).timelines
    return Cast(chosen.values(), market, parties.admitted(distributor), clock.today(), last_day)


def _sessions(start: datetime, end: datetime) -> Iterator[tuple[datetime, Moment]]:
    day = clock.london_date(start)
    while day <= clock.london_date(end):
        for at in _MORNING, _GATE_CLOSURE:
            if start < (instant := clock.london_instant(day, at)) <= end:
                yield instant, Moment(day, at == _GATE_CLOSURE)
        day += DAY


class _Market:
    def __init__(
        self,
        distributor: Distributor,
        cast: Cast,
        link: css_links.Link,
        chance: random.Random,
        script: Script,
    ) -> None:
        self._script = script
        self._distributor, self._cast, self._link, self._css = distributor, cast, link, link.css
        self.post = Post(distributor, chance)
        self._events = Events(self.post, chance)
        self._dip = Link(distributor, self.post, chance)
        self._mhhs = MhhsStories(
            cast, link.css, self._events, self.post, chance, distributor.short_code, self._dip
        )
        self._mhhs_owed = 0.5
        self._stories = Stories(
            cast, link.css, self._events, self.post, chance, distributor.short_code
        )
        has_gas = gas.is_played(distributor)
        self._gas = gas.GasMarket(link.css, self._events, self.post, chance) if has_gas else None
        self._daily, self._owed = max(0.5, len(cast.sites) / POINTS_PER_DAILY_STORY), 0.5
        self._idle: list[Site] = []
        self._morning = Morning(distributor, cast, self._idle, self.post, chance, self._register)
        self._under_way = [
            (Moment(site.since + DAY), site, self._resume(site)) for site in cast.sites
        ]

    def play(
        self,
        sessions: list[tuple[datetime, Moment]],
        move: Callable[[datetime], None],
        progress: Progress,
    ) -> None:
        self._work()  # What waited from before the run.
        for done, (instant, moment) in enumerate(sessions, start=1):
            move(instant)
            # A failed call needs a later session in which to be tried again.
            may_fail = not moment.is_evening and done < len(sessions)
            self._link.failure_rate = _FAILURE_RATE if may_fail else 0
            self._advance(moment)
            if not moment.is_evening:
                self._script.each_morning(moment.day)
                for plot in scenes.SIDE_PLOTS:
                    plot(self._morning)
                self._ask_for_resends()
                self._answer()
                self._events.release(moment.day)
                self._begin_mhhs_stories()
                count, self._owed = divmod(self._owed + self._daily, 1)
                for _ in range(int(count)):
                    self._step(*self._stories.begin(self._idle))
            if self._gas:
                (self._gas.gate_closure if moment.is_evening else self._gas.morning)()
            if self.post.send() or not moment.is_evening or self._link.url:
                self._work()
            progress("Playing the market", done, len(sessions))

    def close(self) -> None:
        """Let what is in the post arrive, then compare. Switches not yet due stay pending."""
        self._events.release(date.max)
        self._ask_for_resends()
        while True:
            self._work(is_last=True)
            self._answer()
            if not self.post.send():
                break
        post = self.post
        post.read_replies()
        post.faults += self._css.refusals + self._dip.undelivered()
        post.faults += [
            f"No resend was asked for of the lost message for {event.mpan}."
            for event in self._events.never_asked_for()
        ]
        with db.snapshot():
            post.faults += self._disagreements()
            post.faults += self._gas.disagreements() if self._gas else ()
        post.tally.update({("Messages to CSS", kind): n for kind, n in self._css.taken.items()})
        post.tally["Messages to CSS", "answered with a 500"] += len(self._link.failed)

    def _resume(self, site: Site) -> Story:
        return (self._mhhs if site.segment or site.proposals_end else self._stories).resume(site)

    def _begin_mhhs_stories(self) -> None:
        daily = max(0.5, self._daily * MHHS_STORIES) if can_play(self._cast) else 0
        count, self._mhhs_owed = divmod(self._mhhs_owed + daily, 1)
        for _ in range(int(count)):
            self._step(*self._mhhs.begin(self._idle))

    def _advance(self, moment: Moment) -> None:
        under_way, self._under_way = self._under_way, []
        for wakes, site, story in under_way:
            if wakes <= moment and wakes.is_evening >= moment.is_evening:
                self._step(site, story)
            else:
                self._under_way.append((wakes, site, story))

    def _step(self, site: Site, story: Story) -> None:
        try:
            self._under_way.append((next(story), site, story))
        except StopIteration:
            if site.is_traded and not site.disconnected_on:
                (self._mhhs.idle if site.segment else self._idle).append(site)
        except Forbidden as refusal:
            self.post.faults.append(
                f"{clock.today()}: CSS cannot go on with {site.mpan}. {refusal}"
            )

    def _register(self, mpan: str, gsp_group: str, supplier: str) -> None:
        self._cast.sites.append(site := Site(mpan, gsp_group, clock.today()))
        self._step(site, self._stories.first_registration(site, supplier))

    def _ask_for_resends(self) -> None:
        """The one thing that the service's own staff do: `smrs css missing --request`."""
        missing.request_resends(self._distributor, again=False, actor=ROUTE, now=clock.now())

    def _answer(self) -> None:
        inbox, self._css.inbox = self._css.inbox, []
        for message in sorted(inbox, key=lambda one: one["data"]["mpxn"]):
            self._events.answer(message)

    def _work(self, *, is_last: bool = False) -> None:
        skipped = [] if is_last else [surveys.STEP]  # Only the last survey would be looked at.
        skipped += ["dispatch"] if clock.today() in self._script.days_cut_off else []
        for report in work.run_all(without=skipped):
            self.post.faults += [f"{clock.today()}: {failure}" for failure in report.failures]
        self.post.check_verdicts()
        self._mhhs.hear(self._dip.collect())
        for message, error in self._link.collect():
            self._events.give_verdict(message, error)

    def _disagreements(self) -> Iterator[str]:
        sites, unmatched = {site.mpan: site for site in self._cast.sites}, set(self._css.points)
        for distributor in Distributor.objects.all():
            for point in reading.every_timeline(distributor):
                unmatched.discard(point.mpan)
                yield from self._differences(point, sites.get(point.mpan))
        yield from (f"CSS has {mpan}, and the register does not." for mpan in sorted(unmatched))

    def _differences(self, point: Timeline, site: Site | None) -> Iterator[str]:
        status, theirs = point.status(clock.today()), self._css.points.get(point.mpan)
        if not theirs or theirs.status != RMP_STATUSES[status]:
            held = theirs.status if theirs else "unknown"
            yield f"{point.mpan} is {status} in the register, but {held} to CSS."
        elif site and [one[1:] for one in opening.supplies(point)] != [
            one[1:] for one in theirs.supplies
        ]:
            yield f"{point.mpan} has other Registrations in the register than in CSS."
        if site and bool(site.segment) != point.eras[-1].is_mhhs:
            yield f"{point.mpan} has another mode in the register than its parties were told."
        for name in SUPPLIERS_ITEMS if site else ():
            ours, sent = point.eras[-1].value(name), site and site.values.get(name)
            if ours != sent:
                yield f"{point.mpan} has {name} {ours}, but its supplier set {sent}."
