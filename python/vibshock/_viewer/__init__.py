"""A page that zooms into one recording and measures what is selected. It needs the extra `view`."""
