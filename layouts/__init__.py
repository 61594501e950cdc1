"""What each page looks like. Nothing is computed here."""
