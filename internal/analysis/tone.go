package analysis

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// BarkEdges are the edges of Zwicker's 24 critical bands, in Hz.
var BarkEdges = [...]float64{
	20, 100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720, 2000, 2320, 2700, 3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500,
}

// Tone is what is measured of one note, after Lehtonen et al. 2007, section III.
type Tone struct {
	Note          string    `json:"note"`
	F0            float64   `json:"f0_hz"`
	Cents         float64   `json:"cents"`
	Inharmonicity float64   `json:"inharmonicity"`
	T60           float64   `json:"t60_s"`
	Partials      []Partial `json:"partials"`
	// ResidualDB is what lies between the partials, by Bark band.
	ResidualDB []float64 `json:"residual_bark_db"`

	Tuning piano.Tuning `json:"-"`
}

// Partial is one partial of a Tone. Levels are against full scale.
type Partial struct {
	Number  int     `json:"n"`
	Hz      float64 `json:"hz"`
	LevelDB float64 `json:"level_db"`
	T60     float64 `json:"t60_s"`
	Decay
	Beat
	Envelope Envelope `json:"-"`
}

const (
	// decaySeconds is how much of a tone its decay is fitted to.
	decaySeconds = 6
	// longestT60 stands for a tone that does not decay.
	longestT60 = 999
)

// T60 is the time to fall by 60 dB at the rate of the first six seconds.
func (e Envelope) T60() float64 { return 60 / max(e.Between(0, decaySeconds).Rate(), 60.0/longestT60) }

const (
	// A sound with a lower peak, or a shorter one, cannot be measured.
	silentPeak, shortestToneSeconds = 1e-5, 0.3
	// The whole tone is followed until it has fallen by levelRangeDB, before noise flattens its decay.
	levelHopSeconds, levelRangeDB = 0.05, 70
	// Each partial is followed likewise, and closely enough to show its beats.
	partialHopSeconds, partialRangeDB = 0.025, 55
	// Partials are measured up to highestPartialHz, or highestShare of the rate.
	highestPartialHz, highestShare = 16000, 0.45
	// Their frequencies are taken over partialPitchSeconds, in a spectrum padded to partialPadding times that.
	partialPitchSeconds, partialPadding = 2, 2
)

// Measure describes a tone with up to so many partials. The note may be 0 if it is not known.
func (s Sound) Measure(note, partials int) (*Tone, error) {
	if s.Peak() < silentPeak {
		return nil, errors.New("it is silent")
	}
	s = s.FromOnset().Cut(0, decaySeconds)
	if s.Seconds() < shortestToneSeconds {
		return nil, fmt.Errorf("it is too short; a tone must last %g s", shortestToneSeconds)
	}
	pitch := s.Pitch(note)
	if !pitch.Clear {
		return nil, errors.New("it has no clear pitch; give a recording of one piano note")
	}
	t := &Tone{
		Note: piano.Name(pitch.Note), F0: pitch.F0(), Cents: dsp.Cents(pitch.FirstHz / piano.Hz(float64(pitch.Note))),
		Inharmonicity: pitch.Inharmonicity, T60: s.Level(levelHopSeconds).Above(levelRangeDB).T60(), Tuning: pitch.Tuning, ResidualDB: s.Residual(pitch.Tuning),
	}
	var bands []Band
	for n := 1.0; int(n) <= partials && pitch.PartialHz(n) < min(s.Rate*highestShare, highestPartialHz); n++ {
		bands = append(bands, Around(pitch.PartialHz(n), t.F0))
	}
	spectrum := s.spectrum(onsetSeconds, min(s.Seconds(), partialPitchSeconds), pitchLean, partialPadding)
	for i, e := range s.Envelopes(bands, t.F0, partialHopSeconds) {
		e = e.Above(partialRangeDB)
		p := Partial{Number: i + 1, Hz: spectrum.PeakHz(bands[i].Low, bands[i].High), LevelDB: floats.Max(e.DB), T60: e.T60(), Envelope: e}
		p.Decay, p.Beat = e.Beating()
		t.Partials = append(t.Partials, p)
	}
	return t, nil
}

// Decay and beat are fitted in turn beatRounds times. With under fewestBeats, a beat cannot be told from a knee.
const beatRounds, fewestBeats = 3, 1.5

// Beating separates an envelope into its decay and its beat.
func (e Envelope) Beating() (Decay, Beat) {
	decay, wobble := e.TwoStage()
	var beat Beat
	for range beatRounds { // each leans on the other
		beat = FitBeat(e.Seconds, wobble, nil, fewestBeats/e.Seconds[len(e.Seconds)-1])
		calm := Envelope{e.Seconds, make([]float64, len(e.DB))}
		for i, at := range e.Seconds {
			calm.DB[i] = e.DB[i] - beat.DepthDB*dsp.Beat(beat.Phase+beat.BeatHz*at)
		}
		decay, wobble = calm.TwoStage()
		for i := range wobble {
			wobble[i] += e.DB[i] - calm.DB[i]
		}
	}
	return decay, beat
}

const (
	// This stretch starts after the attack.
	residualFromSeconds, residualToSeconds = 0.11, 1.11
	// The guards keep the partials' own skirts out of the residual.
	residualGuardHz, residualGuardShare = 8, 0.012
	// A band counts as at least leastClearShare clear of partials, so that a sliver is not blown up.
	leastClearShare = 0.1
)

// Residual is the level between the partials in each Bark band, over one second from 110 ms
// after the start (Lehtonen et al. 2007, section III B).
func (s Sound) Residual(t piano.Tuning) []float64 { return s.AfterAttack().Residual(t) }

// AfterAttack is the spectrum of the second that Residual looks at.
func (s Sound) AfterAttack() Spectrum { return s.Spectrum(residualFromSeconds, residualToSeconds) }

// Residual is the level between the partials in each Bark band.
func (s Spectrum) Residual(t piano.Tuning) []float64 {
	levels := make([]float64, len(BarkEdges)-1)
	for i := range levels {
		power, share := s.Between(t, Band{BarkEdges[i], BarkEdges[i+1]}, residualGuardHz, residualGuardShare)
		levels[i] = dsp.PowerDB(power / max(share, leastClearShare))
	}
	return levels
}

// Between is the power in a band that is further from every partial than a guard, and the share
// of the band where that is so. The guard is guardHz, or a share of the frequency if that is more
// and leaves room.
func (s Spectrum) Between(t piano.Tuning, band Band, guardHz, guardShare float64) (power, share float64) {
	for n := math.Floor(t.PartialAt(band.Low)); t.PartialHz(n) < band.High; n++ {
		below, above := t.PartialHz(n), t.PartialHz(n+1)
		guard := max(guardHz, min(guardShare*above, (above-below)/4))
		if n > 0 {
			below += guard
		}
		low := max(below, band.Low)
		high := min(above-guard, band.High)
		if high > low {
			power, share = power+s.Band(low, high), share+(high-low)/(band.High-band.Low)
		}
	}
	return power, share
}
