"""The verdict on fits with weights, further effects and instruments."""
