"""What widgets ask of their worker process. Each job takes plain data and returns plain data, mostly HTML.

A *subject* is a pickled `Source` or `Game`. Being bytes, it keys the caches that spare jobs from solving again.
"""

from mpviz.widgets.jobs import debugging, fixing, pictures, playing, reading, stepping

__all__ = ["debugging", "fixing", "pictures", "playing", "reading", "stepping"]
