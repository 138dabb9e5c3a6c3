"""The ways of finding the solutions, behind one protocol (`protocol`) and one `registry`."""
