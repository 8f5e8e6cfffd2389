"""Parts of a signal: they are taken out behind its filters, and measured alone or in groups."""
