"""The electrodes of the 10-20 system and the rate at which Hamlet keeps them."""

SFREQ = 200

ELECTRODES = (
    *("Fp1", "F7", "T3", "T5", "O1", "F3", "C3", "P3"),
    *("Fp2", "F8", "T4", "T6", "O2", "F4", "C4", "P4"),
    *("Fz", "Cz", "Pz"),
)
ECG = "ECG"

# No model sees them, but the TCP montage and ear references need them.
EARS = ("A1", "A2")
