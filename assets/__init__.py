"""The page's styles, icons and scripts."""
