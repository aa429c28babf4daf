"""Charts, tables and notes as plain data, and the ways of showing them: on a page, in a file and in a notebook."""
