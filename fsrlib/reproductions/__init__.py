"""The example systems of each report, its tables recomputed, and the scoring."""
