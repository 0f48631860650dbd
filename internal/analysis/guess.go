package analysis

import "slices"

// Guess is a note's best tuning for a tone. Its Score, from 0 to 1, is how well that explains the tone.
type Guess struct {
	Pitch
	Score float64
}

// What rang before a tone may swell to oldSwell times its power as it beats.
const oldSwell = 2

// Guesses tries some notes on a tone that starts at its onset. Whatever already sounded at the end of before is left out.
func (s Sound) Guesses(before Sound, lowest, highest int) (guesses []Guess) {
	before = before.Cut(before.Seconds()-s.pitchSeconds(), before.Seconds())
	back := Sound{s.Rate, slices.Clone(before.Left), slices.Clone(before.Right)}
	slices.Reverse(back.Left) // so that the window leans to the onset from this side too
	slices.Reverse(back.Right)
	peaks := s.peaksOver(back.spectrum(onsetSeconds, s.pitchSeconds(), pitchLean, 1).Power)
	for note := lowest; note <= highest && len(peaks) > 0; note++ {
		tuning, score := search(peaks, note)
		if score > 0 {
			g := Guess{Pitch{Tuning: tuning, Note: note, Clear: true}, score}
			g.refine(peaks)
			g.refine(peaks)
			guesses = append(guesses, g)
		}
	}
	return guesses
}
