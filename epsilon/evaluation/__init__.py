"""One episode: its loop, its recording and its metrics."""
