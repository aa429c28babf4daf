"""Read users' files: their text, and the meshes in it."""
