"""What the finite-element models share: their base class, sections and springs."""
