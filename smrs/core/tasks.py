import logging
from typing import Any

from celery import shared_task

from smrs.core import work

logger = logging.getLogger(__name__)


@shared_task(name="smrs.tick")
def tick(**kwargs: Any) -> None:
    for name in work.steps():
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
