"""Sealed-bid rules, one to a file. Each that has an `entry` joins the catalogue."""
