"""Operating characteristics: what a design does under given true rates."""
