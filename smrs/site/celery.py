"""The Celery application: `celery --app smrs.site.celery worker`."""

import os
from pathlib import Path
from typing import Any

from celery import Celery, signals
from kombu import Queue

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "smrs.site.settings")

app = Celery("smrs")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@app.on_after_configure.connect
def _make_broker_folders(**kwargs: Any) -> None:
    options = app.conf.broker_transport_options
    for name in ("data_folder_in", "control_folder"):
        if name in options:
            Path(options[name]).parent.mkdir(mode=0o700, exist_ok=True)
            Path(options[name]).mkdir(exist_ok=True)


@signals.celeryd_init.connect
def _prepare_worker(conf: Any, **kwargs: Any) -> None:
    """A worker takes every step's queue, unless `--queues` names some."""
    import django

    django.setup()
    from smrs.core import installation, work
    from smrs.core.errors import Refused

    try:
        installation.require()
    except Refused as refusal:
        raise SystemExit(str(refusal)) from None  # Celery would only log any other exception.
    names = {conf.task_default_queue, *(step.queue for step in work.steps().values())}
    conf.task_queues = [Queue(name, routing_key=name) for name in sorted(names)]
