"""How is a figure drawn, in the app and in the report alike? Start at `style`."""
