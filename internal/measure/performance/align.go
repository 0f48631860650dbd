package performance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
)

const (
	// mostDrift is how much faster or slower than the MIDI's the sound's clock may run.
	mostDrift = 0.003
	// leastNotes must be heard for a pair to be of use.
	leastNotes = 40
	// The MIDI is sought in the sound by passages of passageSeconds, each with at most passageNotes.
	passageSeconds, passageNotes = 6, 48
	// mostAnchors of the places where those fit best are tried for the whole.
	mostAnchors = 24
	// Notes that are in the sound have a mean salience of at least leastSalience.
	leastSalience = 0.15
	// Their sum over the root of their count is at least leastEvidence, which a few notes reach nowhere by chance.
	leastEvidence = 3.2
	// leastShare of the notes that fall within the sound must be in the stretch that matches.
	leastShare = 0.5
	// A recording that never passes silentDB is silent.
	silentDB = -80
)

// ErrUnrelated marks a sound and a MIDI file that are not of one performance.
var ErrUnrelated = errors.New("the sound and the MIDI do not belong together")

// clock turns the MIDI's time into the sound's.
type clock struct{ offset, drift float64 }

func (c clock) at(midiSeconds float64) float64 { return c.offset + (1+c.drift)*midiSeconds }

// turned is the clock with more drift, and the same time at a pivot.
func (c clock) turned(drift, pivot float64) clock {
	return clock{c.offset - drift*pivot, c.drift + drift}
}

// alignment is where a MIDI file lies in a sound.
type alignment struct {
	clock
	// cents is roughly how far the piano is tuned from 440 Hz.
	cents float64
	// heard are the notes of the stretch that matches, and within all that fall within the sound. Their times are the MIDI's.
	heard, within []note
	salience      float64 // the mean of those heard
}

// align finds some notes in a sound.
func align(ctx context.Context, s analysis.Sound, notes []note) (alignment, error) {
	peak := s.Peak()
	switch {
	case len(notes) < leastNotes:
		return alignment{}, fmt.Errorf("the MIDI has %d notes, and a fit needs at least %d", len(notes), leastNotes)
	case math.IsNaN(peak) || math.IsInf(peak, 0):
		return alignment{}, errors.New("the recording is damaged: it has samples that are not numbers")
	case s.Seconds() < passageSeconds/2:
		return alignment{}, fmt.Errorf("the recording lasts %.1f s, which is too short to find the notes in", s.Seconds())
	case peak < dsp.Gain(silentDB):
		return alignment{}, errors.New("the recording is silent")
	}
	cents := centsOffGrid(s)
	rows := newSalience(s, cents)
	for _, semitones := range []int{0, -1, semitonesSharp, -semitonesFlat} {
		search := search{rows[semitonesFlat+semitones:], notes, s.Seconds()}
		a := search.match(search.bestClock(ctx))
		if err := ctx.Err(); err != nil {
			return alignment{}, err
		}
		if a.convinces() {
			a.cents = cents + 100*float64(semitones)
			a.clock = sharpen(a.clock, attacks(s), a.heard)
			return a, nil
		}
	}
	return alignment{}, fmt.Errorf("%w: the notes are not heard at any offset. Both must be of the same playing, with no cuts or change of tempo", ErrUnrelated)
}

func (a *alignment) convinces() bool {
	count := float64(len(a.heard))
	return count >= leastNotes && count >= leastShare*float64(len(a.within)) && a.salience*math.Sqrt(count) >= leastEvidence
}

// search looks for notes in a sound of some seconds, at one tuning.
type search struct {
	keys    [][]float32 // the salience of each
	notes   []note
	seconds float64
}

func (s *search) salience(n *note, c clock) float64 {
	return valueAt(s.keys[n.key], c.at(n.on)/keyStepSeconds)
}

func (s *search) within(c clock) []note {
	place := func(seconds float64) int {
		i, _ := slices.BinarySearchFunc(s.notes, seconds, func(n note, t float64) int { return cmp.Compare(c.at(n.on), t) })
		return i
	}
	return s.notes[place(-keyStepSeconds*riseFrames):place(s.seconds)]
}

// anchor is the offset at which one passage fits best.
type anchor struct{ midiSeconds, offset, score float64 }

func (s *search) anchors(ctx context.Context) (anchors []anchor) {
	const lead = int(passageSeconds / keyStepSeconds) // A passage may start before the sound does.
	sums := make([]float32, lead+len(s.keys[0]))
	for rest := s.notes; len(rest) > 0 && ctx.Err() == nil; {
		start, count := rest[0].on, 0
		clear(sums)
		for ; count < len(rest) && rest[count].on < start+passageSeconds; count++ {
			if count >= passageNotes {
				continue
			}
			into := sums[lead-int(math.Round((rest[count].on-start)/keyStepSeconds)):]
			for frame, x := range s.keys[rest[count].key] {
				into[frame] += x
			}
		}
		best := slices.Max(sums)
		middle := rest[min(count, passageNotes)/2].on
		offset := float64(slices.Index(sums, best)-lead)*keyStepSeconds - start
		anchors = append(anchors, anchor{middle, offset, float64(best) / math.Sqrt(float64(min(count, passageNotes)))})
		rest = rest[count:]
	}
	slices.SortFunc(anchors, func(a, b anchor) int { return cmp.Compare(b.score, a.score) })
	return anchors[:min(len(anchors), mostAnchors)]
}

// bestClock tries every drift through each anchor.
func (s *search) bestClock(ctx context.Context) (best clock) {
	span := min(s.seconds, s.notes[len(s.notes)-1].on-s.notes[0].on)
	steps := int(mostDrift * span / keyStepSeconds)
	most := math.Inf(-1)
	for _, a := range s.anchors(ctx) {
		for step := -steps; step <= steps; step++ {
			c := clock{offset: a.offset}.turned(mostDrift*float64(step)/float64(max(steps, 1)), a.midiSeconds)
			notes := s.within(c)
			sum := 0.0
			for i := range notes {
				sum += s.salience(&notes[i], c)
			}
			if sum > most {
				most = sum
				best = c
			}
		}
	}
	return best
}

// match finds the stretch of notes whose salience most exceeds the least, so that a cut or a stop in the recording ends it.
func (s *search) match(c clock) alignment {
	a := alignment{clock: c, within: s.within(c)}
	var first, bestFirst, bestEnd int
	var sum, most float64
	for i := range a.within {
		sum += s.salience(&a.within[i], c) - leastSalience
		if sum > most {
			most = sum
			bestFirst, bestEnd = first, i+1
		} else if sum < 0 {
			sum = 0
			first = i + 1
		}
	}
	a.salience = leastSalience + most/float64(max(bestEnd-bestFirst, 1))
	if bestFirst < leastNotes/2 { // So few are only soft or masked.
		bestFirst = 0
	}
	if len(a.within)-bestEnd < leastNotes/2 {
		bestEnd = len(a.within)
	}
	a.heard = a.within[bestFirst:bestEnd]
	return a
}

// sharpen moves the clock, at the first and the last of some notes, to where they meet the most attacks.
func sharpen(c clock, attacks []float32, notes []note) clock {
	const steps, stepSeconds = 30, 0.002
	// A drift is believed only if it meets more attacks by this ratio, since they scatter.
	const driftGain = 1.02
	first, last := notes[0].on, notes[len(notes)-1].on
	best := c
	most := 0.0
	try := func(tried clock, shift int, favour float64) {
		tried.offset += float64(shift) * stepSeconds
		sum := 0.0
		for i := range notes {
			sum += favour * valueAt(attacks, tried.at(notes[i].on)/attackStepSeconds)
		}
		if sum > most {
			most = sum
			best = tried
		}
	}
	for early := -steps; early <= steps; early++ {
		try(c.turned(-c.drift, (first+last)/2), early, driftGain)
		for late := -steps; late <= steps; late++ {
			try(c.turned(float64(late-early)*stepSeconds/max(last-first, passageSeconds), first), early, 1)
		}
	}
	return best
}
