"""What the potential predicts: the deuteron and scattering."""
