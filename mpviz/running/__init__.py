"""The worker process, batches and their results."""
