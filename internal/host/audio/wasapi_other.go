//go:build cgo && !nodevices && !windows

package audio

func setExclusive(bool) {}
