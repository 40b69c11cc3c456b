from reporting import kinds
from reporting.damages import deadlines, document, watch
from reporting.service_levels import reports
from smrs.core import work


def install() -> None:
    for kind in *reports.KINDS, document.KIND:
        kinds.register(kind)
    # After every step that could finish the work.
    work.register(work.Step("deadlines", deadlines.warn, 200, "schedule", is_slow=True))
    work.register(work.Step("statements", watch.prompt, 201, "schedule", is_slow=True))
