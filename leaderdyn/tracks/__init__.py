"""Tracks: the model, the readers and the common time grid."""
