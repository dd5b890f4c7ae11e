"""Random mCRL2 specifications, small enough to explore in an instant."""
