"""One module or folder for each page, with its settings, its plots and its words. A page has no widgets."""
