"""Answers that belong to no report: oscillators, histories, stationary response, modal rules."""
