"""Models: parameters and ground motions in, demands out."""
