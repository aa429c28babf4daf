"""The Panel side: widgets, pages and the shell around them."""
