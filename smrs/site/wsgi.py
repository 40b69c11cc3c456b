"""The WSGI application: `gunicorn smrs.site.wsgi`."""

import django
from django.db import connection

import smrs.site.celery  # noqa: F401  (Chooses the settings, and lets a request wake a worker.)
from smrs.site.handler import Handler

django.setup(set_prefix=False)
application = Handler()

from smrs.core import installation  # noqa: E402

installation.require()
connection.close()  # Workers forked from this process must each open their own.
