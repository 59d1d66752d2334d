// A browser will not let a page opened from disk read others, so search shows no extracts there.
DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:";
