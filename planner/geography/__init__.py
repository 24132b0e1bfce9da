"""Where are these faces, and who lives there? `markets` groups faces, and `gazetteer` knows the towns."""
