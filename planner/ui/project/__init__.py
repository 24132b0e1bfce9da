"""Where is my work kept? The open project on every page, and the Projects page. Start at `standing`."""
