"""The layouts in which other codes write a matrix. `listing` names them all, and tries them on a run of numbers."""
