"""Many results into one ranked table. Each is assessed in a process of its own, so that none can stop the rest."""
