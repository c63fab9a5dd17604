"""The steps that write the content of a study's files in their place, in the site's metres."""
