"""The definition of the potential: its constants, its functions of r, and the table of its 24 operators."""
