"""The lives that a failure would cost: who is in the water, and what share of them die."""
