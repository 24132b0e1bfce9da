"""Who is each product for? The parts of the Products page. Start at `editor`."""
