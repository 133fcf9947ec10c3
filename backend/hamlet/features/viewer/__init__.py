"""What the page needs to draw EEG: signal, spectrograms and descriptors."""
