"""The release, in a file of its own so that a new number refits nothing."""

VERSION = "0.5.0"
