package configs

import "testing"

// UseRevisions stands a text in for revisions.toml during one test.
func UseRevisions(t *testing.T, source string) {
	shipped := revisions
	t.Cleanup(func() { revisions = shipped })
	revisions = func() revisionTables { return parseRevisions(source) }
}
