"""What a mention means: its canonical name, its value and its place on the map."""
