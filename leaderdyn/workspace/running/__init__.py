"""Only the address by which released Compose files start a Celery worker."""
