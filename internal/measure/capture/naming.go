package capture

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// A tuner stretches the octaves by about stretch semitones, give or take doubt, by MIDI note.
var (
	stretch = dsp.Curve{{21, -0.2}, {40, -0.05}, {69, 0}, {88, 0.1}, {100, 0.25}, {108, 0.45}}
	doubt   = dsp.Curve{{21, 0.4}, {40, 0.3}, {88, 0.3}, {108, 0.42}}
)

// place is a pitch as a MIDI note with a fraction, apart from the usual stretch.
func place(p analysis.Pitch) float64 {
	note := 69 + dsp.Cents(p.FirstHz/440)/100
	return note - stretch.At(note)
}

func (s *sound) best() (best analysis.Guess) {
	for _, g := range s.guesses {
		if g.Score > best.Score {
			best = g
		}
	}
	return best
}

// as is the guess that best suits a key of a piano that is some semitones off pitch, and the cost of believing it.
func (s *sound) as(key int, offset float64) (pitch analysis.Pitch, cost float64) {
	cost = math.Inf(1)
	for _, g := range s.guesses {
		off := (place(g.Pitch) - offset - float64(key)) / doubt.At(float64(key))
		own := off*off/2 - scoreWeight*math.Log(g.Score)
		if own < cost {
			pitch, cost = g.Pitch, own
		}
	}
	pitch.Note = key
	return pitch, cost
}

const (
	// Costs are minus logarithms of likelihoods. A sound is as likely no note as one with noNoteScore.
	scoreWeight, noNoteScore = 3, 0.08
	// These are the costs of the same key again, of one within nearKeys the way the player goes, and of any other but the usual next.
	repeatCost, nearCost, jumpCost, nearKeys = 0.3, 1.2, 4.2, 7
	// A guess with sureScore is trusted by itself.
	sureScore = 0.5
	// Pianos sink with time, so one that lies between two keys is flat unless it is under sharpest semitones sharp.
	sharpest = 0.3
	// A run has leastKeys, and runShare of its moves go a little way on. Its notes are noteShare or more of the loud sounds.
	leastKeys, runShare, noteShare = 4, 0.6, 0.15
)

// nameByEar finds the notes among some sounds, and their keys.
func nameByEar(sounds []*sound) (notes []*sound, err error) {
	if len(sounds) == 0 {
		return nil, errors.New("nothing is played in it")
	}
	var turn complex128
	var sure []float64
	for _, s := range sounds {
		g := s.best()
		if g.Score > sureScore {
			sure = append(sure, place(g.Pitch))
			turn += cmplx.Rect(math.Pow(doubt.At(float64(g.Note)), -4), 2*math.Pi*place(g.Pitch))
		}
	}
	offset := cmplx.Phase(turn) / (2 * math.Pi)
	step := usualStep(sure)
	if offset > sharpest {
		offset--
	}
	// A piano that is a semitone or more off pitch shows only by running over an end of the keyboard.
	least := math.Inf(1)
	chosen := []int(nil)
	for _, shift := range []float64{0, -1, 1, -2} {
		keys, cost := likeliest(sounds, offset+shift, step)
		if cost < least-1 {
			least = cost
			chosen = keys
			notes = nil
			for i, s := range sounds {
				if keys[i] > 0 {
					s.pitch, _ = s.as(keys[i], offset+shift)
					notes = append(notes, s)
				}
			}
		}
	}
	return notes, checkRun(sounds, chosen, step)
}

// usualStep is the commonest move between some pitches, in keys.
func usualStep(places []float64) (step int) {
	counts := map[int]int{}
	for i := 1; i < len(places); i++ {
		move := int(math.Round(places[i] - places[i-1]))
		if move != 0 && max(move, -move) <= 12 {
			counts[move]++
			if counts[move] > counts[step] {
				step = move
			}
		}
	}
	return step
}

func goesOn(move, step int) bool {
	return move*step > 0 && max(move, -move) <= max(nearKeys, 2*step, -2*step)
}

func moveCost(move, step int) float64 {
	switch {
	case move == 0:
		return repeatCost
	case move == step:
		return 0
	case goesOn(move, step):
		return nearCost
	}
	return jumpCost
}

// likeliest is each sound's MIDI note, or 0 for no note, on the cheapest path through them all (Viterbi's algorithm).
func likeliest(sounds []*sound, offset float64, step int) (notes []int, cost float64) {
	const noNote = -1
	var costs [piano.Keys]float64 // by the key that was played last
	came := make([]*[piano.Keys]int8, len(sounds))
	for i, s := range sounds {
		if len(s.guesses) == 0 {
			continue
		}
		before := costs
		came[i] = new([piano.Keys]int8)
		for key := range costs {
			_, own := s.as(key+piano.LowestNote, offset)
			costs[key] = before[key] - scoreWeight*math.Log(noNoteScore)
			came[i][key] = noNote
			for last, cost := range before {
				cost += own + moveCost(key-last, step)
				if cost < costs[key] {
					costs[key], came[i][key] = cost, int8(last)
				}
			}
		}
	}
	notes, cost = make([]int, len(sounds)), slices.Min(costs[:])
	for i, key := len(sounds)-1, slices.Index(costs[:], cost); i >= 0; i-- {
		if came[i] != nil && came[i][key] != noNote {
			notes[i], key = key+piano.LowestNote, int(came[i][key])
		}
	}
	return notes, cost
}

// checkRun refuses a recording of anything but single notes along the keyboard.
func checkRun(sounds []*sound, keys []int, step int) error {
	var levels []float64
	var moves, onward, last, loud int
	different := map[int]bool{}
	for i, key := range keys {
		if key == 0 {
			continue
		}
		levels = append(levels, sounds[i].levelDB)
		if last > 0 && key != last {
			moves++
			if goesOn(key-last, step) {
				onward++
			}
		}
		last = key
		different[key] = true
	}
	usualDB := analysis.Median(levels)
	for i, s := range sounds {
		if s.levelDB > usualDB-rivalDB || len(levels) == 0 {
			loud++
			if keys[i] == 0 && s.best().Score > sureScore { // a plain note, passed over for being out of turn
				moves += 2
			}
		}
	}
	const advice = "play up the keyboard, one key at a time, and hold each for five seconds"
	switch {
	case float64(len(levels)) < noteShare*float64(loud):
		return fmt.Errorf("it seems to be speech or a piece of music: of its %d sounds, %d are piano notes that ring alone; %s", loud, len(levels), advice)
	case len(different) < leastKeys:
		return fmt.Errorf("it has fewer than %d different piano notes; %s", leastKeys, advice)
	case float64(onward) < runShare*float64(moves):
		return fmt.Errorf("it seems to be speech or a piece of music: its notes do not go along the keyboard; %s", advice)
	}
	return nil
}

// concertPitch is the A4 that some notes are tuned to.
func concertPitch(notes []*sound) float64 {
	var offsets []float64
	for _, n := range notes {
		offsets = append(offsets, place(n.pitch)-float64(n.key()))
	}
	return math.Round(10*piano.Hz(69+analysis.Median(offsets))) / 10
}
