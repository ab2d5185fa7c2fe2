"""LTI 1.3: opening a lecture inside a course platform such as Moodle or Canvas."""
