package samples

import (
	"os"
	"path/filepath"
	"strings"
)

// finder finds files by paths that were written on another system: with backslashes, or in
// other letter case. It remembers the folders that it has listed.
type finder map[string]map[string]string

func newFinder() finder { return finder{} }

// find returns the path as it is on disk, or as given if there is nothing like it.
func (f finder) find(dir, name string) string {
	name = strings.ReplaceAll(name, `\`, "/")
	given := name
	if !filepath.IsAbs(name) {
		given = filepath.Join(dir, name)
	}
	if _, err := os.Stat(given); err == nil {
		return given
	}
	for part := range strings.SplitSeq(name, "/") {
		if part != "" && part != "." && part != ".." {
			part = f.listing(dir)[strings.ToLower(part)]
			if part == "" {
				return given
			}
		}
		dir = filepath.Join(dir, part)
	}
	return dir
}

func (f finder) listing(dir string) map[string]string {
	if f[dir] == nil {
		f[dir] = map[string]string{}
		entries, _ := os.ReadDir(dir)
		for _, entry := range entries {
			f[dir][strings.ToLower(entry.Name())] = entry.Name()
		}
	}
	return f[dir]
}
