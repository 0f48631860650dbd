package performance

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

const (
	// A key with fewer than enoughStrikes is mostly its neighbours'.
	enoughStrikes = 4
	// The music has a soft and a loud end if enoughEnds notes lie beyond these velocities.
	enoughEnds, softVelocity, loudVelocity = 10, 35, 95
	// It has part pedal if CC64 takes enoughDepths values between its ends.
	enoughDepths = 8
	// Under enoughSeconds of music, all of the fit is rough.
	enoughSeconds = 60
)

// describe adds what the music left open, and what the starting piano could not take.
func (r *Report) describe(start *configs.Preset, pieces []*piece, options Options) {
	var strikes [piano.Keys]int
	var velocities []int
	for _, p := range pieces {
		for _, n := range p.notes {
			strikes[n.key]++
			velocities = append(velocities, n.velocity)
		}
	}
	for _, count := range strikes {
		r.Keys += min(count, 1)
	}
	untold := untoldVelocities(velocities)
	if r.Seconds < enoughSeconds {
		untold = append(untold, fmt.Sprintf("any figure closely: it lasts %.0f s, and some minutes are better", r.Seconds))
	}
	if r.Voicing != nil {
		untold = append(untold, untoldKeys(&strikes)...)
	}
	if r.Regulation != nil {
		untold = append(untold, untoldPedals(pieces, r.Untold)...)
	}
	r.Untold = append([]string{}, untold...)
	r.Unfitted = unfitted(start, options)
}

func untoldVelocities(velocities []int) (untold []string) {
	slices.Sort(velocities)
	ends := min(enoughEnds, len(velocities)-1)
	softest, loudest := velocities[ends], velocities[len(velocities)-1-ends]
	if softest > softVelocity {
		untold = append(untold, fmt.Sprintf("soft playing: it has hardly a note under velocity %d", softest))
	}
	if loudest < loudVelocity {
		untold = append(untold, fmt.Sprintf("loud playing: it has hardly a note over velocity %d", loudest))
	}
	return untold
}

func untoldKeys(strikes *[piano.Keys]int) (untold []string) {
	never := keyRanges(func(key int) bool { return strikes[key] == 0 })
	if never != "" {
		untold = append(untold, "keys that were never played, which follow their neighbours: "+never)
	}
	seldom := keyRanges(func(key int) bool { return strikes[key] > 0 && strikes[key] < enoughStrikes })
	if seldom != "" {
		untold = append(untold, fmt.Sprintf("keys with fewer than %d notes, which are corrected only in part: %s", enoughStrikes, seldom))
	}
	return untold
}

// keyRanges names some keys, as in "A0 to C2, D#2".
func keyRanges(has func(key int) bool) string {
	var ranges []string
	for key := 0; key < piano.Keys; key++ {
		if !has(key) {
			continue
		}
		name, first := piano.Name(key+piano.LowestNote), key
		for key+1 < piano.Keys && has(key+1) {
			key++
		}
		if key > first {
			name += " to " + piano.Name(key+piano.LowestNote)
		}
		ranges = append(ranges, name)
	}
	return strings.Join(ranges, ", ")
}

// untoldPedals adds to the topics that the regulation left open what the MIDI shows of the pedals.
func untoldPedals(pieces []*piece, topics []string) []string {
	const softPedal, softTopic, halfway = 67, "the una corda", 64
	depths := map[byte]bool{}
	var sustained, soft bool
	for _, p := range pieces {
		for _, e := range p.Song.Events {
			if e.Status&^15 != midi.ControlChange {
				continue
			}
			if e.Data1 == midi.Sustain {
				depths[e.Data2] = true
				sustained = sustained || e.Data2 >= pedalDamped
			}
			soft = soft || e.Data1 == softPedal && e.Data2 >= halfway
		}
	}
	untold := slices.Clone(topics)
	if !soft && !slices.Contains(topics, softTopic) {
		untold = append(untold, softTopic)
	}
	if !sustained {
		untold = append(untold, "the sustain pedal: it is never pressed")
	} else if len(depths) < enoughDepths {
		untold = append(untold, "part pedal: the MIDI has the sustain pedal only as a switch")
	}
	return untold
}

func unfitted(start *configs.Preset, options Options) []string {
	lines := []string{}
	if !canTune(start) {
		lines = append(lines, "the tuning, which this piano takes from its plug-in or its keyboard map")
	}
	switch {
	case options.KeepKeys:
	case !acts(start, "loss"):
		lines = append(lines, fmt.Sprintf("each key's pitch, stiffness, partials and decay, which the %s voice cannot be given here", start.Voice))
	case !acts(start, "shape_db"):
		lines = append(lines, fmt.Sprintf("the levels of each key's partials, which the %s voice cannot set", start.Voice))
	}
	if !options.KeepKeys && canTune(start) && acts(start, "cents") && !canTuneKeys(start) {
		lines = append(lines, "each key's pitch, since tuning.stretch is turned down")
	}
	return lines
}
