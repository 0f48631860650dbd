package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine/resonance"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/impulse"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// The limits of a register's response, in seconds; any more of it is left unread.
const (
	shortestResponse = 1
	LongestResponse  = 30
)

// Response is an impulse response of a bridge, and the name to call it by.
type Response struct {
	Name string
	analysis.Sound
}

func (r Response) mono(frames int) []float64 {
	samples := make([]float64, frames)
	for t := range min(frames, len(r.Left)) {
		samples[t] = float64(r.Left[t]) // a sum of two microphones would have notches
	}
	return samples
}

// ResonanceFit reports the fit to one register.
type ResonanceFit struct {
	Register string  `json:"register"`
	Modes    int     `json:"modes"`
	Thirds   []Third `json:"thirds"`
	// Target is what the open strings add to the soundboard's response, and Model is the bank's version.
	Target analysis.Sound `json:"-"`
	Model  analysis.Sound `json:"-"`
}

// Resonance puts resonators into a preset that are fitted to responses with the dampers down
// (boards) and up (registers). Several registers are equal parts of the keyboard, from the bass.
func Resonance(ctx context.Context, preset *configs.Preset, boards, registers []Response, progress func(share float64)) (fits []ResonanceFit, err error) {
	if err := checkResponses(boards, registers); err != nil {
		return nil, err
	}
	params := &preset.Engine.Resonance
	params.Model, params.Modes = "bank", nil
	if len(registers) == 1 {
		params.Spread = 1 // the one response stands for every key
	}
	for i, register := range registers {
		board := boards[i%len(boards)].mono(len(register.Left))
		target := register.mono(len(register.Left))
		for t := range target {
			target[t] -= board[t] // Zambon et al. 2008, Fig. 3.
		}
		modes, err := impulse.Find(ctx, board, target, register.Rate, func(share float64) { progress((float64(i) + share) / float64(len(registers))) })
		if err != nil {
			return nil, err
		}
		if len(modes) == 0 {
			return nil, fmt.Errorf("%s holds no ringing that the soundboard's response lacks; are the two swapped, or the same?", register.Name)
		}
		rows := giveKeys(modes, preset, i*piano.Keys/len(registers), (i+1)*piano.Keys/len(registers))
		params.Modes = append(params.Modes, rows...)
		fit := ResonanceFit{Register: register.Name, Modes: len(modes), Target: soundOf(target, register.Rate), Model: Ring(rows, board, register.Rate)}
		fit.Thirds = Compare(fit.Target, fit.Model)
		fits = append(fits, fit)
	}
	return fits, preset.Validate()
}

// A response with a lower peak, or a shorter one of a soundboard, has nothing to fit.
const silentResponse, shortestBoardSeconds = 1e-6, 0.02

func checkResponses(boards, registers []Response) error {
	switch {
	case len(registers) == 0 || len(registers) > piano.Regions:
		return fmt.Errorf("there are %d registers; give from 1 to %d", len(registers), piano.Regions)
	case len(boards) != 1 && len(boards) != len(registers):
		return errors.New("give one soundboard response, or one for each register")
	}
	for i, r := range slices.Concat(registers, boards) {
		switch first := registers[0]; {
		case r.Rate != first.Rate:
			return fmt.Errorf("%s is at %g Hz and %s at %g Hz; convert one, for example with sox", r.Name, r.Rate, first.Name, first.Rate)
		case r.Peak() < silentResponse:
			return fmt.Errorf("%s is silent", r.Name)
		case i < len(registers) && r.Seconds() < shortestResponse:
			return fmt.Errorf("%s is too short at %.2f s; a register needs %d s, and 10 s is better", r.Name, r.Seconds(), shortestResponse)
		case r.Seconds() < shortestBoardSeconds:
			return fmt.Errorf("%s is too short at %.3f s; a soundboard needs %g s", r.Name, r.Seconds(), shortestBoardSeconds)
		}
	}
	return nil
}

const (
	// Partial n may be slackCents and n more out of tune for one unit of doubt.
	slackCents = 3
	// takenDoubt steers a mode away from a partial that already has one.
	takenDoubt = 2
)

// giveKeys finds each mode the key, of some keys, that it is most likely a partial of.
func giveKeys(modes []impulse.Mode, preset *configs.Preset, from, to int) (rows []resonance.ModeRow) {
	var tunings [piano.Keys]piano.Tuning
	var taken [piano.Keys][]float64
	for key := range tunings {
		_, tunings[key] = preset.Piano.Voiced(key)
	}
	for _, m := range modes {
		best := from
		bestN := 0.0
		least := math.Inf(1)
		for key := from; key < to; key++ {
			n := max(math.Round(tunings[key].PartialAt(m.Hz)), 1)
			doubt := math.Abs(dsp.Cents(m.Hz/tunings[key].PartialHz(n)))/(slackCents+n) + math.Log(n)
			if slices.Contains(taken[key], n) {
				doubt += takenDoubt
			}
			if doubt < least {
				best, bestN, least = key, n, doubt
			}
		}
		taken[best] = append(taken[best], bestN)
		rows = append(rows, resonance.ModeRow{
			float64(best + piano.LowestNote), significant(m.Hz, 8), significant(m.Decay/dsp.NepersPerDB, 4), significant(m.Gain, 4), significant(m.Phase, 3),
		})
	}
	return rows
}

func soundOf(samples []float64, rate float64) analysis.Sound {
	side := make([]float32, len(samples))
	for t, x := range samples {
		side[t] = float32(x)
	}
	return analysis.Sound{Rate: rate, Left: side, Right: side}
}
