"""A local page that answers as its controls move: draft → form → answers → views → server."""
