"""Put the sections of a build into a protocol that someone else has written."""
