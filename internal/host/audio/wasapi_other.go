//go:build cgo && !windows

package audio

func setExclusive(bool) {}
