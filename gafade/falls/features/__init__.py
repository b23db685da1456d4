"""The features of an event's three stages."""
