"""The page, figures and tables of a study, from its results alone."""
