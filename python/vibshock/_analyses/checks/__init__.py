"""Whether a measurement is sound: evidence from the core, the rules, and their findings."""
