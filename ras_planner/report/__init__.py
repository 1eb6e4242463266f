"""A plan shown to people: as text, as a picture and as a web page."""
