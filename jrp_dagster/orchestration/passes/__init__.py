"""Computing the suppliers of a pass, in this process or on Celery workers."""
