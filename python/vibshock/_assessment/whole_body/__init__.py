"""The assessment of a seat: tasks in place of tools, and each axis in place of a sensor."""
