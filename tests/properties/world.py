"""One point's whole life in memory, with every party checked after every step."""

from collections import Counter
from dataclasses import replace
from itertools import count

from registration import decide, notices
from registration.notices import aggregators
from registration.notices.aggregator_view import Lookback
from registration.verify import settlement
from smrs.register.timeline import OPEN, Timeline
from tests import factories
from tests.factories import TODAY
from tests.properties import cases, market, players
from tests.properties.cases import DAY
from tests.properties.css import Css
from tests.properties.dip import Dip


class World:
    """`tried`, `accepted` and `effective` count moves by kind."""

    def __init__(self, seed, cast=players.Players):
        self.seed, self.players, self.today = seed, cast(seed), TODAY
        self.aggregators, self.css, self.dip = market.Aggregators(), Css(), Dip()
        self.tried, self.accepted, self.effective = Counter(), Counter(), Counter()
        self.point, self.held, self.log = self.players.begin(1), [], []
        self._context, self._ids, self._due = factories.context(), count(2), None
        if self.point:
            for party, records in aggregators.positions(self.point, "DEMO", Lookback(TODAY, 24)):
                self.aggregators[tuple(party)].open_with(records)
            self.css.open_with(self.point, TODAY)
            self.dip.open_with(self.point)
            self._due = notices.next_due(self.point, TODAY)
            self._check()

    def live(self, steps):
        try:
            for _ in range(steps):
                self._pass_time()
                self._play(self.players.move(self.point, self.today))
                if self.players.lose_interest(self.point, self.today):
                    break
            for move in self.players.stragglers():
                self._play(move)
            self._check_registrations()
        except Exception as failure:
            failure.add_note("\n".join([f"seed {self.seed}, last moves:", *self.log[-8:]]))
            raise
        return self

    def _pass_time(self):
        self.today = self.players.tomorrow(self.today)
        self._context = replace(self._context, today=self.today, receipt_day=self.today)
        if self._due and self._due <= self.today:
            self._tell(notices.since(self.point, self._due - DAY, self._context))
            self._due = notices.next_due(self.point, self.today)
        if self.point:
            self.css.check(self.point, self.today)

    def _play(self, move):
        decision = self._decide(move)
        self.tried[move.kind] += 1
        self.accepted[move.kind] += decision.verdict == "accepted"
        self.effective[move.kind] += bool(decision.effects)
        assert not (move.kind == "repeat" and decision.effects and not self.held)
        if move.sender == players.CSS and decision.verdict != "accepted":
            self.held.append(move)
        has_changed = bool(decision.effects)
        while has_changed:  # A held message is tried again whenever its point changes.
            retried = [(one, self._decide(one)) for one in self.held]
            self.held = [one for one, outcome in retried if outcome.verdict != "accepted"]
            has_changed = any(outcome.effects for _, outcome in retried)

    def _decide(self, move):
        points = {self.point.mpan: self.point} if self.point else {}
        [decision] = decide.decide_all(
            [move.instruction()], points, self._context, [next(self._ids)]
        )
        if decision.after:
            self.log.append(f"{self.today} {move.kind}: {move.content}")
            self.point = decision.after
            self._due = notices.next_due(self.point, self.today) or self._due
            self._tell(decision.messages)
            self._check()
            if move.sender == players.CSS:
                _check_handover(decision.before, decision.after, decision.instruction)
        else:  # Nothing has moved, so the last check still stands.
            assert not decision.messages
        return decision

    def _tell(self, messages):
        for message in messages:
            if message.flow == "D0209":
                self.aggregators.tell(message)
            elif message.recipient.mpid == players.CSS:
                self.css.receive(message.flow, *message.records, self.today)
            elif message.recipient.mpid == "DIP":
                self.dip.receive(message, self.point)

    def _check(self):
        point = self.point
        values = [era.values for era in point.eras]
        assert point == Timeline.from_eras(
            point.mpan,
            point.details,
            values,
            point.registrations,
            point.meters,
            (),
            point.proposals,
        )
        for day in cases.turning_days(point):
            assert not cases.faults(cases.dated_on(point, day)), f"The record on {day}"
        self.aggregators.check([point], self.today)
        self.css.check(point, self.today)
        self.dip.check(point)
        if (
            not cases.is_mhhs(point, point.eras[0].start)
            or len(point.mhhs) != 1
            or point.mhhs[0][1] != OPEN
        ):
            self.dip.status = None  # The enquiry service hears of legacy days by other means.
        assert self.dip.status in (None, self.css.status[point.mpan]), "The status on the DIP"
        expected = settlement.days(point, "DEMO")  # What `smrs verify` would hold them to.
        for model in self.aggregators.values():
            assert not settlement.disagreement(model, point.mpan, expected)

    def _check_registrations(self):
        """However its messages came, once all are applied the register has CSS's Registrations."""
        if self.point and not self.held and "deregistration_date" not in self.point.details:
            # An imported one has no id, so another of the same supplier and day is taken for it.
            theirs = {(s.start, s.supplier) for s in self.players.switches if s.state == "secured"}
            assert [one[:2] for one in self.point.secured] == sorted(theirs)


def _check_handover(before, after, notice):
    """That the register itself did what CSS said, since all the rest is judged against it."""
    day, was, now = notice.supply_start_date, len(before.secured), len(after.secured)
    earlier = cases.registration_on(before, day - DAY)
    if notice.event == "deactivated":
        assert after.secured[-1].end == notice.supply_end_date + DAY, "Supply did not end"
    elif now > was and earlier and earlier.end > day:
        carried = cases.values_on(before, day - DAY).items()
        opening = cases.values_on(after, day)
        theirs = cases.OF_THE_NETWORK
        if cases.is_mhhs(after, day) != cases.is_mhhs(after, day - DAY) or after.proposals:
            theirs += (*cases.OF_LEGACY, "meter_operator", "data_service", "smdr")
        assert all(opening.get(n) == v for n, v in carried if n not in theirs)
    elif now < was and earlier and earlier.end == day:
        assert cases.registration_on(after, day)[:2] == earlier[:2], "Nobody was restored"
