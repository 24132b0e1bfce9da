"""Plans that put a face near residents or stores. They need the faces' positions, and no audience figures."""
