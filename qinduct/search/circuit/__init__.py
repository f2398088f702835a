"""The search for one fixed-size circuit over a finite gate set."""
