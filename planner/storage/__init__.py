"""What do users keep between releases? One module for each format that has a version. Start at `city_folder`."""
