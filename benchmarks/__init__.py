"""polystar beside its peers and its targets, in one run: `make bench`."""
