"""Getting queued work done, behind a background callback: by processes on this computer, or by Celery workers."""
