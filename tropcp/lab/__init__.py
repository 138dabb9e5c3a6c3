"""Random matrices, studies, their runner, their store and their statistics."""
