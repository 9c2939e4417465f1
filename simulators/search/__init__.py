"""A search for a real accident under honest traffic. The way in is `finder.find_accident`."""
