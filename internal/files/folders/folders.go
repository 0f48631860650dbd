// Package folders says where the player's own files are kept.
package folders

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Settings is the settings folder.
func Settings() string {
	base, err := os.UserConfigDir()
	if err != nil {
		base = os.TempDir()
	}
	return filepath.Join(base, "aliquot")
}

// Preset is the file of the player's preset of a name.
func Preset(name string) string { return filepath.Join(Settings(), "presets", name+".toml") }

// Takes is the folder of takes.
func Takes() string {
	if home, err := os.UserHomeDir(); runtime.GOOS == "linux" && err == nil {
		return filepath.Join(cmp.Or(os.Getenv("XDG_DATA_HOME"), filepath.Join(home, ".local", "share")), "aliquot", "takes")
	}
	return filepath.Join(Settings(), "takes")
}

// From finds a path as people write it: from a folder, unless it is absolute or starts with ~/.
func From(dir, path string) string {
	rest, own := strings.CutPrefix(path, "~/")
	if own {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
