"""Documents, sheets, charts and styles, and putting files in place. It knows nothing of dams."""
