import logging
import time
from typing import Any

from celery import shared_task

from smrs.core import work

logger = logging.getLogger(__name__)


@shared_task(name="smrs.tick")
def tick(**kwargs: Any) -> None:
    is_slow_turn = time.time() % 300 < 5
    for name, step in work.steps().items():
        if is_slow_turn or not step.is_slow:
            work.wake(name)


@shared_task(name="smrs.step")
def run_step(name: str, **kwargs: Any) -> None:
    step = work.steps()[name]
    report = step.run()
    for message in report.done:
        logger.info(message)
    for message in report.failures:
        logger.error(message)
    if report.done:
        for follower in step.then:
            work.wake(follower)
