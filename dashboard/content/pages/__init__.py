"""One module for each page that shows the model."""
