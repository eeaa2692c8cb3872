"""Level ground: its stresses, its shaking and its resistance to liquefaction. All in SI."""
