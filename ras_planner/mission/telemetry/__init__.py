"""From what vehicles report to what can be believed of them."""
