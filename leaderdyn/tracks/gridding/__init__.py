"""From fixes to Tracks: cleaning, projecting and the common time grid."""
