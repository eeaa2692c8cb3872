"""Ground motions: readers, intensity measures, processing and synthetic motions."""
