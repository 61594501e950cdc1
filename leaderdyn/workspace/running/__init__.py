"""Getting the jobs in the queue done: by processes on this computer, or by Celery workers."""
