package capture

import (
	"context"
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/modes"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

const (
	// longestSeconds of a note are kept, which is more than a fit uses.
	longestSeconds = 1.2 * modes.LongestSeconds
	// A sound within faintDB of a note's start ends it, unless it is hiddenDB under what is left of the note.
	faintDB, hiddenDB = 50, 8
	// A note is clipped with more than mostClipped samples above clipLevel.
	clipLevel, mostClipped = 0.985, 40
)

// wantedSeconds of a note show its decay, by MIDI note; uselessShare of that shows nothing.
var wantedSeconds = dsp.Curve{{48, 2.5}, {72, 1.8}, {96, 0.7}}

const uselessShare = 0.4

func disturbs(next, s *sound) bool {
	return rivals(next, s) || next.levelDB > s.levelDB-faintDB && next.overDB > -hiddenDB
}

// measure finds where each note ends, how strong it is, and what is wrong with it.
func measure(ctx context.Context, notes, sounds []*sound) error {
	return each(ctx, len(notes), func(float64) {}, func(i int) error {
		n := notes[i]
		n.end = min(undisturbedUntil(sounds, slices.Index(sounds, n), disturbs), n.at+longestSeconds)
		if i+1 < len(notes) && notes[i+1].recording == n.recording {
			n.end = min(n.end, notes[i+1].at-marginSeconds)
		}
		s, err := n.recording.read(n.at, max(n.end, n.at+attackSeconds))
		if err != nil {
			return err
		}
		n.end = n.at + release(s)
		n.loudDB, n.brightness = s.LevelDB(0, attackSeconds), dsp.Cents(s.Spectrum(0, attackSeconds).CentroidHz()/n.pitch.FirstHz)/100
		if n.end-n.at < wantedSeconds.At(float64(n.key())) {
			n.fault = fmt.Sprintf("it is let go or disturbed after %.1f s", n.end-n.at)
		} else if clipped(s) {
			n.fault = "it is clipped; turn the recorder down"
		}
		return nil
	})
}

func (s *sound) useless() bool { return s.end-s.at < uselessShare*wantedSeconds.At(float64(s.key())) }

func clipped(s analysis.Sound) bool {
	count := 0
	for t, x := range s.Left {
		if max(x, -x, s.Right[t], -s.Right[t]) > clipLevel {
			count++
		}
	}
	return count > mostClipped
}

const (
	// Within fallSteps of levelSeconds each, a damper takes damperDB more off a tone than it lost in as long before.
	levelSeconds, fallSteps, damperDB = 0.05, 7, 10
	// The tone ends up goneDB lower, which a dip between two beats does not, or within noiseDB of its last level.
	goneDB, noiseDB = 27, 2
)

// release is when the damper falls, or else the end of the sound.
func release(s analysis.Sound) float64 {
	levels := s.Level(levelSeconds).DB
	for i := len(levels) - 2; i >= 0; i-- { // the loudest that is still to come
		levels[i] = max(levels[i], levels[i+1])
	}
	for i := fallSteps; i < len(levels)-2; i++ {
		end := min(i+fallSteps, len(levels)-1)
		fall := levels[i] - levels[end]
		if fall > levels[i-fallSteps]-levels[i]+damperDB && levels[min(end+fallSteps, len(levels)-1)] < max(levels[i]-goneDB, levels[len(levels)-1]+noiseDB) {
			for i < end && levels[i+1] > levels[i]-min(fall/fallSteps, 2) {
				i++
			}
			return float64(i) * levelSeconds
		}
	}
	return s.Seconds()
}

// title names a note by its key and its place in the take.
func (s *sound) title() string {
	return fmt.Sprintf("%s at %d:%02d of %s", piano.Name(s.key()), int(s.at)/60, int(s.at)%60, s.recording.name)
}

func faults(notes []*sound) (lines []string) {
	for _, n := range notes {
		if n.fault != "" {
			lines = append(lines, n.title()+": "+n.fault)
		}
	}
	return lines
}
