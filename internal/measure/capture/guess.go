package capture

import (
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// A piano is at most mostOff semitones from concert pitch, with its stretch.
const mostOff = 3

// leastPartials is how many a note shows, by MIDI note. One peak alone could be anything.
var leastPartials = dsp.Curve{{48, 6}, {60, 4}, {72, 2}, {84, 1}}

// guess lists the strings that a sound may come from. Its scores are those of analysis.Guess, less what does not ring as a piano does.
func guess(s, before analysis.Sound) []analysis.Guess {
	guesses := s.Guesses(before, piano.LowestNote-mostOff, piano.HighestNote+mostOff)
	end := min(s.Seconds(), 1)
	early, late := s.Spectrum(0, end/2), s.Spectrum(end/2, end)
	for i := range guesses {
		g := &guesses[i]
		share := min(float64(g.Partials)/leastPartials.At(float64(g.Note)), 1)
		g.Score *= share * share
		if g.Note < briefNote && !lasts(g.Tuning, early, late) {
			g.Score = 0
		}
	}
	least := leastScore
	for _, g := range guesses {
		if g.Score > plainScore {
			least = max(least, rivalShare*g.Score)
		}
	}
	return slices.DeleteFunc(guesses, func(g analysis.Guess) bool { return g.Score < least })
}

const (
	// From briefNote a soft tone may be gone in half a second.
	briefNote = 81
	// A lower one keeps lastingShare of its power, and its partials stand clearRatio over what lies beside them.
	lastingShare, clearRatio = 1e-3, 4
	// Beside a guess with plainScore, one with less than rivalShare of that is dropped, however well it would suit the run.
	leastScore, plainScore, rivalShare = 0.02, 0.7, 0.5
)

// lasts tells a string from a voice, whose pitch moves, and from a knock or a cough.
func lasts(t piano.Tuning, early, late analysis.Spectrum) bool {
	var was, is, beside float64
	for n := 1.0; n <= 20; n++ {
		hz := t.PartialHz(n)
		reach := min(4+0.004*hz, t.F0()/6)
		was, is = was+early.Band(hz-reach, hz+reach), is+late.Band(hz-reach, hz+reach)
		beside += math.Min(late.Band(hz-4*reach, hz-2*reach), late.Band(hz+2*reach, hz+4*reach))
	}
	return is > lastingShare*was && is > clearRatio*beside
}
