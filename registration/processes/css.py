"""CSS says that a Registration is pending, secured, cancelled or at an end.

Messages may be repeated, out of order or weeks late. So each is judged by where its Registration
stands, which never moves backwards, and dated by its Supply Start Date.
"""

from registration import switching
from registration.instructions import Event, RegistrationNotice
from registration.processes.base import BaseFacts
from smrs.core.working_days import DAY
from smrs.register.timeline import Registration, Standing, Timeline

_REASONS = {
    Event.PENDING: "Registration pending",
    Event.SECURED: "Registration secured",
    Event.CANCELLED: "Registration withdrawn",
    Event.DEACTIVATED: "De-registration",
    Event.DESCRIBED: "Registration refreshed",
}


class Facts(BaseFacts):
    """`sent` is the Registration that the message describes, and `held` is ours of it, if any.

    `adds` says that the message would make a secured Registration, and `withdraws` unmake one.
    """

    instruction: RegistrationNotice

    def work_out(self) -> None:
        notice = self.instruction
        self.event = notice.event
        self.sent: Registration | None = None
        self.held: Registration | None = None
        self.adds = self.withdraws = False
        if not (self.before and notice.event and notice.supplier and notice.supply_start_date):
            return
        start, self.reason = notice.supply_start_date, _REASONS[notice.event]
        self.sent = Registration(start, notice.supplier, css_id=notice.registration_id)
        self.effective_date = notice.supply_end_date or start
        self.held = _ours(self.before, self.sent)
        self.after = self._apply(self.before, self.sent, self.held)

    def _apply(self, point: Timeline, sent: Registration, held: Registration | None) -> Timeline:
        standing = held.standing if held else None
        if held and standing == Standing.SECURED and not held.css_id:
            point = switching.record(point, held._replace(css_id=sent.css_id), instead_of=held)
            held = held._replace(css_id=sent.css_id)
        is_open = standing in (None, Standing.PENDING)
        if self.event is Event.PENDING and is_open:
            return switching.record(point, sent._replace(standing=Standing.PENDING.value), held)
        if self.event is Event.CANCELLED and is_open:
            return switching.record(point, sent._replace(standing=Standing.WITHDRAWN.value), held)
        if self.event is Event.SECURED and is_open:
            self.adds = True
            if all(other.start != sent.start for other in point.secured):
                return switching.secure(point, sent, held, self.change_id)
        if held and standing == Standing.SECURED:
            last_day = self.instruction.supply_end_date
            if self.event is Event.CANCELLED:
                self.withdraws = True
                self.alert = (
                    "CSS cancelled a Registration that it had secured. It is withdrawn. Tell the"
                    f" old supplier to send again any change dated from {held.start} on."
                )
                return switching.withdraw(point, held, self.change_id)
            if self.event is Event.DEACTIVATED and last_day and last_day >= held.start:
                if "deregistration_date" in point.details and held.end == last_day + DAY:
                    return point
                return switching.deregister(point, held, last_day + DAY, self.context.today)
        return point


def _ours(point: Timeline, sent: Registration) -> Registration | None:
    """By its CSS id or, for an imported one that has none, by supplier and start date."""
    for one in point.registrations:
        if one.css_id and one.css_id == sent.css_id:
            return one
    return next(
        (one for one in point.registrations if not one.css_id and one[:2] == sent[:2]), None
    )
