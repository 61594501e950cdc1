"""For `celery --app leaderdyn.workspace.running.tasks`."""

from leaderdyn.jobs.tasks import app

__all__ = ["app"]
