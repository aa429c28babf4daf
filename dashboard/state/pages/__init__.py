"""Each page's settings, with the rules that keep them consistent. `Settings` inherits them all."""
