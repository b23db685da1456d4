"""How files are stored: their versioned formats, safe writing, and what earlier releases wrote."""
