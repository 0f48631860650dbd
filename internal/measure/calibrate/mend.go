package calibrate

import (
	"cmp"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
)

// FailedKey is a key that failed the check after a fit.
type FailedKey struct {
	Key   string `json:"key"`
	Fault string `json:"fault"`
	// Remedy is what was done about it.
	Remedy string `json:"remedy"`
}

func (k FailedKey) String() string { return k.Key + ": " + k.Fault + "; " + k.Remedy }

const (
	// A key that fails is first fitted again without its oddest recording, and then made from its neighbours.
	refitRound, lastRound = 0, 2
	// If more than mostFailedShare of the recorded keys fail, their neighbours are no better, and all are kept.
	mostFailedShare = 1.0 / 3

	fromNeighbours = "it is made from its neighbours"
	notMended      = "it could not be mended, so listen to it"
)

// fitChecked builds a preset from the takes, checks each key, and builds it again without the takes that spoil one.
func (f *fitting) fitChecked(fit *Fit, build func() error) (*audition, error) {
	var failed [piano.Keys]FailedKey
	for round := 0; ; round++ {
		if err := build(); err != nil {
			return nil, err
		}
		if err := f.playTakes(); err != nil {
			return nil, err
		}
		a, err := f.audition()
		if err != nil {
			return nil, err
		}
		if !f.leaveOutFaults(a, round, &failed) {
			fit.Failed = slices.DeleteFunc(failed[:], func(k FailedKey) bool { return k.Key == "" })
			fit.score(f.takes)
			fit.Notes = len(f.takes)
			fit.Keys = f.recordedKeys()
			return a, nil
		}
	}
}

func (f *fitting) recordedKeys() (count int) {
	for key := range f.byKey {
		if f.recorded(key) {
			count++
		}
	}
	return count
}

// leaveOutFaults names each key that fails, and reports whether it has left out any take.
func (f *fitting) leaveOutFaults(a *audition, round int, failed *[piano.Keys]FailedKey) bool {
	faults := f.faults(a)
	failures := 0
	for key := range faults {
		if faults[key].failed() && f.recorded(key) {
			failures++
		}
	}
	mendable := failures > 0 && round < lastRound && float64(failures) <= mostFailedShare*float64(f.recordedKeys())
	for key, fault := range faults {
		if !fault.failed() || mendable && !f.recorded(key) { // The next round may mend the key that this one copies.
			continue
		}
		report := &failed[key]
		report.Key = piano.Name(key + piano.LowestNote)
		report.Fault = cmp.Or(report.Fault, fault.text)
		switch takes := f.byKey[key]; {
		case !mendable:
			report.Remedy = notMended
		case round == refitRound && len(takes) > 1:
			odd := f.oddest(key)
			report.Remedy = "it is fitted again without " + odd.Title
			f.leaveOut(odd)
		default:
			report.Remedy = fromNeighbours
			f.leaveOut(takes...)
		}
	}
	return mendable
}

func (f *fitting) leaveOut(takes ...*take) {
	takes = slices.Clone(takes)
	listed := func(t *take) bool { return slices.Contains(takes, t) }
	f.takes = slices.DeleteFunc(f.takes, listed)
	for _, t := range takes {
		f.byKey[t.key] = slices.DeleteFunc(f.byKey[t.key], listed)
	}
}

// oddest is the take that is least like its key's other takes, and like those of the keys around it.
func (f *fitting) oddest(key int) *take {
	oddness := func(t *take) float64 {
		var distances []float64
		var fallsDB keyboard
		for _, other := range f.takes {
			if other.key == key && other != t {
				distances = append(distances, t.heardDistance(&other.recorded.picture))
			}
		}
		for other, takes := range f.byKey {
			if len(takes) > 0 {
				fallsDB[other] = nearestTake(takes, t.Velocity).recorded.fallDB
			}
		}
		fallsDB[key] = t.recorded.fallDB
		// The distance from the model settles it between two takes, whose distance from each other is the same.
		return analysis.Median(distances) + t.heardDistance(&t.modelled.picture) + math.Abs(fallsDB.overNeighbours(key, f.recorded))
	}
	return slices.MaxFunc(f.byKey[key], func(a, b *take) int { return cmp.Compare(oddness(a), oddness(b)) })
}

func nearestTake(takes []*take, velocity int) *take {
	apart := func(t *take) int { return max(t.Velocity-velocity, velocity-t.Velocity) }
	return slices.MinFunc(takes, func(a, b *take) int { return cmp.Compare(apart(a), apart(b)) })
}

// evenDB is how far a key's level may lie from its neighbours' before it is trimmed. One strike's noise is no surer than that.
const evenDB = 0.5

// trimLevels brings each key's level to its neighbours' at every velocity. The modal voice sums the powers of a key's
// lines to find its level, and is out where they overlap.
func (f *fitting) trimLevels(a *audition) {
	for key := range piano.Keys {
		var trims dsp.Curve
		for i, velocity := range checkedVelocities {
			over := a.levelsDB[i].overNeighbours(key, everyKey)
			trims = append(trims, [2]float64{float64(velocity), dsp.Clamp(over, -evenDB, evenDB) - over})
		}
		regulation := &f.preset.Piano.Keys[key].RegulationDB
		for i := range regulation {
			trim := dsp.Clamp(trims.At(stringing.RegulatedVelocity(i)), -mostUnevenDB, mostUnevenDB)
			regulation[i] += math.Round(10*trim) / 10
		}
	}
}
