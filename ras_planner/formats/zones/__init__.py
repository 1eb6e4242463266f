"""From the areas that files hold to the zones of one scenario."""
