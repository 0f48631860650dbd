package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/measure/modes"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/samples"
)

// modalRoom is the room.level of a modal preset. The fitted gains hold the recordings' own room while a
// note sounds, so only a little is added, for after its release.
const modalRoom = 0.05

// modalResonanceDB brings the ring of the open strings near the range that Lehtonen et al. (2007) found.
const modalResonanceDB = 0.7

// Modal fits the modal voice to recorded notes. It reports the share that is done to progress.
func Modal(ctx context.Context, notes []Note, progress func(share float64)) (*configs.Preset, Fit, error) {
	f, fit, err := newFitting(ctx, notes, progress, 4)
	if err != nil {
		return nil, fit, err
	}
	m := &modalFitting{fitting: f, start: *f.preset}
	a, err := f.fitChecked(&fit, func() error { return m.build(&fit) })
	for _, unused := range m.unused {
		fit.Skipped = append(fit.Skipped, unused...)
	}
	if err != nil {
		return nil, fit, err
	}
	f.trimLevels(a)
	return f.finished(), fit, nil
}

// modalFitting keeps each key's modes, so that only a key that has lost a take is fitted again.
type modalFitting struct {
	*fitting
	start      configs.Preset
	results    [piano.Keys]modes.Result
	takeCounts [piano.Keys]int // from which the results come
	unused     [piano.Keys][]string
}

func (m *modalFitting) fitKey(key int) error {
	takes := m.byKey[key]
	if len(takes) == m.takeCounts[key] {
		return nil
	}
	m.takeCounts[key] = len(takes)
	m.results[key] = modes.Result{}
	if len(takes) == 0 {
		return nil
	}
	notes, unused, err := notesOf(takes)
	if err != nil {
		return err
	}
	m.unused[key] = unused
	m.results[key] = modes.Fit(notes, guessTuning(takes))
	return nil
}

func (m *modalFitting) build(fit *Fit) error {
	if err := m.each(piano.Keys, func(_, key int) error { return m.fitKey(key) }); err != nil {
		return err
	}
	*m.preset = m.start
	fit.Limits = &modes.Limits{}
	for key, r := range m.results {
		if r.Fitted() {
			m.preset.Piano.Keys[key].Modal = r.Modal
			fit.Limits.Add(r.Limits)
		} else if m.recorded(key) {
			fit.Skipped = append(fit.Skipped, piano.Name(key+piano.LowestNote)+": no partial stands out from the noise")
			m.leaveOut(m.byKey[key]...)
		}
	}
	if !m.preset.Piano.HasModes() {
		return errors.New("none of the notes can be used")
	}
	tune(&m.preset.Piano, &m.results)
	m.preset.Voice = "modal"
	m.preset.Engine.Room.Level = modalRoom
	m.preset.Engine.Resonance.LevelDB = modalResonanceDB
	return nil
}

// notesOf reads a key's takes, one for each velocity, and says which it leaves out.
func notesOf(takes []*take) (notes []modes.Note, unused []string, err error) {
	takes = slices.SortedStableFunc(slices.Values(takes), func(a, b *take) int { return cmp.Compare(a.Velocity, b.Velocity) })
	takes = slices.CompactFunc(takes, func(a, b *take) bool { return a.Velocity == b.Velocity })
	count := min(len(takes), stringing.MostVelocities)
	for i := range count {
		t := takes[i*(len(takes)-1)/max(count-1, 1)]
		sound, err := read(t.Path, 1.2*modes.LongestSeconds+1)
		if err != nil {
			return nil, nil, err
		} else if len(notes) > 0 && sound.Rate != notes[0].Sound.Rate {
			unused = append(unused, fmt.Sprintf("%s: its sample rate differs from that of its key's other notes", t.Title))
			continue
		}
		notes = append(notes, modes.Note{Velocity: float64(dsp.Clamp(t.Velocity, 1, 127)), Sound: sound, Cut: t.Found != nil})
	}
	return notes, unused, nil
}

func read(path string, seconds float64) (analysis.Sound, error) {
	file, err := samples.Open(path)
	if err != nil {
		return analysis.Sound{}, err
	}
	left, right, err := file.Read(seconds)
	return analysis.Sound{Rate: float64(file.Rate), Left: left, Right: right}, err
}

// guessTuning returns the tuning of the take in which most partials were found.
func guessTuning(takes []*take) piano.Tuning {
	return slices.MaxFunc(takes, func(a, b *take) int {
		return cmp.Or(cmp.Compare(a.pitch.Partials, b.pitch.Partials), cmp.Compare(a.Velocity, b.Velocity))
	}).pitch.Tuning
}

// tune gives each recorded key its own tuning, and the others one between their neighbours'. The concert pitch is A4's.
func tune(p *stringing.Piano, results *[piano.Keys]modes.Result) {
	var cents, stiffness dsp.Curve // against the plan, so that they go on sensibly beyond the last recording
	for key, r := range results {
		plan := stringing.Plan(key)
		if r.Fitted() {
			cents = append(cents, [2]float64{float64(key), dsp.Cents(r.Tuning.FirstHz/piano.Hz(float64(key+piano.LowestNote))) - plan.Cents})
			stiffness = append(stiffness, [2]float64{float64(key), math.Log(r.Tuning.Inharmonicity / plan.Inharmonicity)})
		}
	}
	const a4 = 69 - piano.LowestNote
	p.Tuning.PitchHz = significant(dsp.Clamp(440*dsp.Ratio(cents.At(a4)+stringing.Plan(a4).Cents), 392, 466), 5)
	for key := range p.Keys {
		k := &p.Keys[key]
		k.Cents = math.Round(1000*dsp.Clamp(k.Cents+cents.At(float64(key))-dsp.Cents(p.Tuning.PitchHz/440), -100, 100)) / 1000
		k.Inharmonicity = significant(min(k.Inharmonicity*math.Exp(stiffness.At(float64(key))), 0.05), 6)
	}
}
