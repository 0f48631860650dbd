//go:build daw && linux

package daw

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

func TestVST3PlaysInAnyMetre(t *testing.T) {
	h := newHome(t)
	source, err := filepath.Abs("testdata/metre_host.c")
	must(t, err)
	h.run("", "gcc", "-w", "-fms-extensions", "-isystem", "/usr/share/dpf/distrho/src", source, "-o", "host", "-ldl")
	libraries, err := filepath.Glob(bundles + "/Aliquot.vst3/Contents/*-linux/Aliquot.so")
	must(t, err)
	for _, metre := range []string{"4/4", "1/8", "3/16", "0/4", "4/0", "0/0"} {
		numerator, denominator, _ := strings.Cut(metre, "/")
		var peak float64
		_, err := fmt.Sscan(h.run("", h.path("host"), libraries[0], numerator, denominator), &peak)
		must(t, err)
		within(t, "the peak in "+metre, peak, 0.01, 1)
	}
}
