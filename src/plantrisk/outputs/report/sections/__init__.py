"""The report's sections. Each module's `blocks` gives the parts of one, in order."""
