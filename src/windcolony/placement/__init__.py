"""Where turbines may stand: the rules, and search vector to feasible layout. Nothing here knows an objective."""
