"""The settings of the pages, with the rules that keep them consistent. `Settings` holds them all."""
