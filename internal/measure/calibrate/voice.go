// Package calibrate fits presets to recordings. It is never called from the callback.
//
// A voice is fitted by analysis and synthesis. Tuning and decays come straight from the
// recordings; then the model plays the same notes, round after round, and its hammers,
// soundboard, equalizers and knock are moved by the differences.
package calibrate

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/host/offline"
	"github.com/aliquot-piano/aliquot/internal/measure/modes"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	rate = 48000
	// spareDB keeps the limiter out of the fit.
	spareDB = 24
	// The rounds that fit the hammers, and all rounds.
	hammerRounds = 3
	rounds       = 11
	// playedSeconds covers the last span, counted from the onset.
	playedSeconds = 2.02
)

// fittedDiffusion gives each partial a place of its own between left and right, as a pair of microphones does.
const fittedDiffusion = 0.5

// Fit reports a calibration. Distances are those of analysis.Picture.
type Fit struct {
	Notes   int      `json:"notes"`
	Keys    int      `json:"keys"`
	Skipped []string `json:"skipped"`
	// BeforeDB is the distance of the unfitted model, with only its tuning and decays set.
	BeforeDB   float64            `json:"before_db"`
	DistanceDB float64            `json:"distance_db"`
	RegisterDB map[string]float64 `json:"register_db"`
	// Worst is the recording that is furthest from the model.
	Worst   string  `json:"worst"`
	WorstDB float64 `json:"worst_db"`
	// Failed are the keys that failed the check against their recordings and their neighbours.
	Failed []FailedKey `json:"failed"`
	// Limits are those of a modal fit.
	Limits *modes.Limits `json:"limits,omitempty"`
}

type fitting struct {
	preset *configs.Preset
	takes  []*take
	byKey  [piano.Keys][]*take

	ctx         context.Context //nolint:containedctx // a fitting is one call
	progress    func(share float64)
	step, steps int
}

// lagShare is how much of Stulov's hysteresis a key keeps. With all of it the felt lets go so
// sharply that soft notes stay bright.
var lagShare = dsp.Curve{{55, 0.15}, {75, 0.5}}

// Fitter is the type of the functions Voice and Modal.
type Fitter func(ctx context.Context, notes []Note, progress func(share float64)) (*configs.Preset, Fit, error)

// Voice fits the waveguide voice to recorded notes. It reports the share that is done to progress.
func Voice(ctx context.Context, notes []Note, progress func(share float64)) (*configs.Preset, Fit, error) {
	f, fit, err := newFitting(ctx, notes, progress, rounds+16)
	if err != nil {
		return nil, fit, err
	}
	start := *f.preset
	_, err = f.fitChecked(&fit, func() error {
		*f.preset = start
		return f.fitWaveguide(&fit)
	})
	return f.finished(), fit, err
}

// finished returns the preset as it is to be played. Until then it must sound as the recordings do.
func (f *fitting) finished() *configs.Preset {
	f.preset.Engine.Output.GainDB = 0
	f.preset.Piano.Voicing.Evenness = 1
	return f.preset
}

func (f *fitting) fitWaveguide(fit *Fit) error {
	preset := f.preset
	preset.Engine.Soundboard.Diffusion = fittedDiffusion
	f.fitTuning()
	for key := range preset.Piano.Keys {
		k := &preset.Piano.Keys[key]
		k.FeltLagUS = math.Round(k.FeltLagUS * lagShare.At(float64(key)))
	}
	err := f.each(piano.Keys, func(_, key int) error {
		if len(f.byKey[key]) > 0 {
			fitDecay(&preset.Piano.Keys[key], f.tuning(key), f.byKey[key])
		}
		return nil
	})
	for round := 0; round < rounds && err == nil; round++ {
		if err = f.playTakes(); round == 0 {
			fit.score(f.takes)
			fit.BeforeDB = fit.DistanceDB
		}
		switch {
		case round < hammerRounds:
			f.fitHammers()
		case round == hammerRounds:
			f.fitSoundboard()
			err = errors.Join(err, f.fitPans())
		default:
			f.fitShapes()
		}
		f.fitKnocks()
		f.fillKeys()
		if round == rounds-1 {
			err = errors.Join(err, f.settle(), f.settle(), f.settle())
		}
		if round == hammerRounds || round == rounds-1 {
			err = errors.Join(err, f.regulate())
		}
	}
	f.round()
	return err
}

// newFitting measures the notes, which is the first step of a calibration.
func newFitting(ctx context.Context, notes []Note, progress func(share float64), steps int) (*fitting, Fit, error) {
	fit := Fit{Skipped: []string{}, Failed: []FailedKey{}}
	preset, err := configs.Load("plain")
	if err != nil {
		return nil, fit, err
	}
	// Single notes tell nothing of dampers and pedal. They do tell the tone, which the rest of the regulation would move.
	if err := preset.Set("regulation", "recital-dampers"); err != nil {
		return nil, fit, err
	}
	preset.Engine.Output.GainDB = -spareDB
	preset.Engine.Output.TrimDB = 0
	f := &fitting{preset: preset, ctx: ctx, progress: progress, steps: steps}
	err = f.listen(notes, &fit)
	return f, fit, err
}

func (f *fitting) tuning(key int) piano.Tuning {
	_, tuning := f.preset.Piano.Voiced(key)
	return tuning
}

// almostDone is the progress that is reported while keys are mended, which cannot be foreseen.
const almostDone = 0.99

// each is one step of the calibration: it shares some jobs among the cores.
func (f *fitting) each(jobs int, do func(worker, job int) error) error {
	// Beside the rounds, these listen, fit decays, settle (3), regulate (6), score and check. Mending takes more.
	var next atomic.Int64
	group, ctx := errgroup.WithContext(f.ctx)
	for worker := range runtime.NumCPU() {
		group.Go(func() error {
			for job := int(next.Add(1)) - 1; job < jobs; job = int(next.Add(1)) - 1 {
				if err := errors.Join(ctx.Err(), do(worker, job)); err != nil {
					return err
				}
				if worker == 0 {
					f.progress(min((float64(f.step)+float64(job)/float64(jobs))/float64(f.steps), almostDone))
				}
			}
			return nil
		})
	}
	defer func() { f.step++ }()
	return group.Wait()
}

func (f *fitting) listen(notes []Note, fit *Fit) error {
	takes, faults := make([]*take, len(notes)), make([]error, len(notes))
	if err := f.each(len(notes), func(_, i int) error {
		takes[i], faults[i] = listen(notes[i])
		return nil
	}); err != nil {
		return err
	}
	for i, t := range takes {
		if t == nil {
			fit.Skipped = append(fit.Skipped, faults[i].Error())
			continue
		}
		f.takes = append(f.takes, t)
		f.byKey[t.key] = append(f.byKey[t.key], t)
	}
	if len(f.takes) == 0 {
		return errors.New("none of the notes can be used")
	}
	return nil
}

// strike plays one key from silence.
type strike func(key, velocity int, seconds float64) analysis.Sound

// play runs jobs as each does, and gives every job a piano built from the present preset.
func (f *fitting) play(jobs int, do func(job int, strike strike)) error {
	pianos := make([]*offline.Piano, runtime.NumCPU())
	return f.each(jobs, func(worker, job int) (err error) {
		if pianos[worker] == nil {
			pianos[worker], err = offline.New(f.preset, rate, nil)
			if err != nil {
				return err
			}
		}
		do(job, func(key, velocity int, seconds float64) analysis.Sound {
			pianos[worker].Silence()
			left, right := pianos[worker].Record([]midiio.Timed{{Status: 0x90, Data1: byte(key + piano.LowestNote), Data2: byte(velocity)}}, seconds)
			return analysis.Sound{Rate: rate, Left: left, Right: right}
		})
		return nil
	})
}

func (f *fitting) playTakes() error {
	return f.play(len(f.takes), func(i int, strike strike) {
		t := f.takes[i]
		t.modelled = cellsOf(strike(t.key, max(t.Velocity, softestVelocity), playedSeconds).FromOnset(), f.tuning(t.key))
	})
}

// registerKeys is the width of each of Registers; the keys left over go to the two ends.
const registerKeys = 21

func (fit *Fit) score(takes []*take) {
	var all mean
	registers := map[string]mean{}
	fit.WorstDB = 0
	fit.RegisterDB = map[string]float64{}
	for _, t := range takes {
		distance := t.modelled.picture.Distance(&t.recorded.picture)
		all.add(distance, 1)
		if distance > fit.WorstDB {
			fit.Worst, fit.WorstDB = t.Title, distance
		}
		name := Registers[min(max(t.key-1, 0)/registerKeys, len(Registers)-1)]
		register := registers[name]
		register.add(distance, 1)
		registers[name], fit.RegisterDB[name] = register, register.value()
	}
	fit.DistanceDB = all.value()
}

// Registers name the quarters of the keyboard in a Fit.
var Registers = [...]string{"bass", "tenor", "treble", "top"}
