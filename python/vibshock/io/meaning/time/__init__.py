"""Which columns tell time or count samples, and the sample rate that follows."""
