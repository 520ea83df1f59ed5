"""Pictures on matplotlib figures that belong to no window: `linkage` draws a pose, `pages` lays out the rest."""
