//go:build daw

package clap

import "testing"

func TestPlaysInAnyMetre(t *testing.T) {
	h := newHost(t)
	h.start("offline")
	for _, metre := range []string{"1 8", "3 16", "0 4", "4 0", "0 0"} {
		h.do("metre %s", metre)
		h.do("reset")
		h.chord(80)
		within(t, "the peak in a metre of "+metre, peakDB(h.bounce(rate/4, 512)), loudDB, 0)
	}
}
