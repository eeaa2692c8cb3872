"""The FEMA 355F confidence that a building meets a performance objective."""
