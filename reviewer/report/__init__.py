"""What a review says, and its renderings."""
