"""The WSGI application: `gunicorn smrs.site.wsgi`."""

from django.core.wsgi import get_wsgi_application
from django.db import connection

import smrs.site.celery  # noqa: F401  (Chooses the settings, and lets a request wake a worker.)

application = get_wsgi_application()

from smrs.core import installation  # noqa: E402

installation.require()
connection.close()  # Workers forked from this process must each open their own.
