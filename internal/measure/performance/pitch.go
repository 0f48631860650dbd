package performance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// The effects on pitch are in cents, and those on stiffness are logarithms of a ratio.
var (
	concertPitch      = &kind{spread: 30}
	registerPitch     = &kind{spread: 4}
	keyPitch          = &kind{spread: 4}
	registerStiffness = &kind{spread: 0.3}
	keyStiffness      = &kind{spread: 0.12}
	// A real partial strays from the stiff string's, and a piano from its pitch of another day.
	strayPartial = &kind{spread: 1, apart: true}
	dayPitch     = &kind{spread: 1, apart: true}
)

const (
	// registerKeys lie between the knots of an effect that neighbouring keys share.
	registerKeys = 8
	// Up to tunedPartials are measured, under highestTunedHz.
	tunedPartials, highestTunedHz = 16, 5000
	// A note is heard from the end of its attack, for at least shortestTone and at most longestTone.
	attackSeconds, shortestTone, longestTone = 0.02, 0.1, 0.6
	// A key's pitch is taken from its tunedNotes longest notes.
	tunedNotes = 24
	// lobeBins is half the width of a peak in a spectrum, in units of one over its length.
	lobeBins = 2.5
	// A partial is measured if other notes have less than mostClutter of its power around it, and it is within weakestDB of the note's strongest.
	mostClutter, weakestDB = 0.3, 40
	// A damper starts to be heard damperLagSeconds after its key rises. Then, and before, a note falls at about these rates.
	damperLagSeconds, dampedDBPerSecond, freeDBPerSecond = 0.04, 70, 8
	// No note matters after ringSeconds.
	ringSeconds = 6
)

// searchCents is how far from its expected place a partial is sought, round by round.
var searchCents = []float64{45, 25, 15}

// peak is a partial of a key that is played alone.
type peak struct{ hz, power float64 }

// tuner finds each key's pitch and stiffness from the places of its partials.
type tuner struct {
	start      *configs.Preset
	velocities [piano.Keys]int
	peaks      [piano.Keys][]peak
	found      effects
	// setsCents and setsStiffness say whether the keys of this piano can be given those.
	setsCents, setsStiffness bool
}

// tune returns a piano that is tuned as the pieces' was, as far as its voice allows: as a whole, or each key too.
func tune(ctx context.Context, start *configs.Preset, pieces []*piece, eachKey bool) (*configs.Preset, error) {
	if !canTune(start) {
		return start, nil
	}
	t := &tuner{start: start, velocities: usualVelocities(pieces), setsCents: eachKey && canTuneKeys(start), setsStiffness: eachKey && acts(start, "inharmonicity")}
	t.found = effects{concertPitch.at(0, 0).effect: pieces[0].cents - dsp.Cents(start.Piano.Tuning.PitchHz/440)}
	if err := t.listenToKeys(ctx); err != nil {
		return nil, err
	}
	tones := longestTones(pieces)
	for _, cents := range searchCents {
		r := newRegression(t.found)
		for _, tone := range tones {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			t.observe(r, pieces[tone.piece], tone, cents)
		}
		if len(r.rows) > 0 {
			t.found = r.solve()
		}
	}
	return t.preset(), nil
}

func canTune(preset *configs.Preset) bool {
	param, err := configs.Describe("tuning.pitch_hz")
	return err == nil && param.ActsOn(preset.Voice) && preset.Piano.Tuning.KBM == ""
}

func canTuneKeys(preset *configs.Preset) bool {
	const leastStretch = 0.5 // The keys' cents are multiplied by the stretch.
	return canTune(preset) && acts(preset, "cents") && preset.Piano.Tuning.Stretch >= leastStretch
}

// listenToKeys measures the starting piano as the recording will be measured.
func (t *tuner) listenToKeys(ctx context.Context) error {
	p, err := newDryPiano(t.start)
	if err != nil {
		return err
	}
	defer p.Close()
	for key, velocity := range t.velocities {
		if velocity == 0 || ctx.Err() != nil {
			continue
		}
		spectrum := p.strike(key, velocity, longestTone).Spectrum(probeLeadFrames*step+attackSeconds, longestTone)
		_, tuning := t.start.Piano.Voiced(key)
		for n := 1.0; n <= tunedPartials && tuning.PartialHz(n) < highestTunedHz; n++ {
			hz := tuning.PartialHz(n)
			reach := min(hz*(dsp.Ratio(searchCents[1])-1), tuning.FirstHz/4)
			hz = spectrum.PeakHz(hz-reach, hz+reach)
			t.peaks[key] = append(t.peaks[key], peak{hz, spectrum.Band(hz-lobeBins/longestTone, hz+lobeBins/longestTone)})
		}
	}
	return ctx.Err()
}

// tone is a note that is long enough to have a pitch.
type tone struct {
	piece, note int
	seconds     float64
}

func longestTones(pieces []*piece) (tones []tone) {
	var byKey [piano.Keys][]tone
	for i, p := range pieces {
		for j, n := range p.notes {
			seconds := min(n.freeSeconds()+damperLagSeconds, longestTone, p.Sound.Seconds()-n.on) - attackSeconds
			if seconds >= shortestTone {
				byKey[n.key] = append(byKey[n.key], tone{i, j, math.Round(seconds/step) * step})
			}
		}
	}
	for _, all := range byKey {
		slices.SortStableFunc(all, func(a, b tone) int { return cmp.Compare(b.seconds, a.seconds) })
		tones = append(tones, all[:min(len(all), tunedNotes)]...)
	}
	return tones
}

func pitchTerms(key int) []term {
	return append(registerPitch.between(key, registerKeys, 0), keyPitch.at(key, 0))
}

func stiffnessTerms(key int) []term {
	return append(registerStiffness.between(key, registerKeys, 0), keyStiffness.at(key, 0))
}

// place is where a partial is now expected, and by how many cents a unit of stiffness moves it.
func (t *tuner) place(key, number int) (hz, centsPerStiffness float64) {
	before := piano.Tuning{FirstHz: 1, Inharmonicity: t.start.Piano.Keys[key].Inharmonicity}
	now := piano.Tuning{
		FirstHz:       dsp.Ratio(t.found[concertPitch.at(0, 0).effect] + t.found.sum(pitchTerms(key))),
		Inharmonicity: before.Inharmonicity * math.Exp(t.found.sum(stiffnessTerms(key))),
	}
	n, b := float64(number), now.Inharmonicity
	return t.peaks[key][number-1].hz * now.PartialHz(n) / before.PartialHz(n), 600 / math.Ln2 * (b*n*n/(1+b*n*n) - b/(1+b))
}

func (t *tuner) observe(r *regression, p *piece, tone tone, searchCents float64) {
	// A peak's place is uncertain by leastCents, and by blurBins over the tone's length.
	const leastCents, blurBins = 1.5, 0.1
	n := &p.notes[tone.note]
	if len(t.peaks[n.key]) == 0 {
		return
	}
	from := n.on + attackSeconds
	spectrum := p.Sound.Spectrum(from, from+tone.seconds)
	strongest := slices.MaxFunc(t.peaks[n.key], func(a, b peak) int { return cmp.Compare(a.power, b.power) })
	lobe := lobeBins / tone.seconds
	for i, own := range t.peaks[n.key] {
		hz, centsPerStiffness := t.place(n.key, i+1)
		reach := min(hz*(dsp.Ratio(searchCents+centsPerStiffness*searchCents/100)-1), t.peaks[n.key][0].hz/3)
		power := own.power * t.gain(n, from+tone.seconds/2)
		if own.power <= strongest.power*dsp.Gain(-2*weakestDB) || t.clutter(p.notes, tone, own.hz, reach+lobe) > mostClutter*power {
			continue
		}
		got := spectrum.PeakHz(hz-reach, hz+reach)
		if math.Abs(got-hz) > reach || !standsOut(spectrum, got, lobe) {
			continue
		}
		terms := append(pitchTerms(n.key), concertPitch.at(0, 0), strayPartial.at(n.key, i), dayPitch.at(tone.piece, 0))
		terms = append(terms, scaled(stiffnessTerms(n.key), centsPerStiffness)...)
		r.observe(dsp.Cents(got/hz), math.Hypot(leastCents, dsp.Cents(1+blurBins/tone.seconds/hz)), terms)
	}
}

// standsOut reports a peak that has several times the power of what lies beside it.
func standsOut(spectrum analysis.Spectrum, hz, lobe float64) bool {
	const times = 3
	beside := spectrum.Band(hz-1.5*lobe, hz-lobe/2) + spectrum.Band(hz+lobe/2, hz+1.5*lobe)
	return spectrum.Band(hz-lobe/2, hz+lobe/2) > times*beside
}

// gain is roughly the power of a note at a time, against that of its key's peaks.
func (t *tuner) gain(n *note, seconds float64) float64 {
	return n.gain(t.velocities[n.key], seconds) * dsp.Gain(-2*freeDBPerSecond*max(seconds-n.on, 0))
}

// gain is what a note's velocity and its damper do to its power at a time, against a free note of another velocity.
func (n *note) gain(velocity int, seconds float64) float64 {
	damped := max(seconds-min(n.damped+damperLagSeconds, n.again), 0)
	return dsp.QuickGain(2 * max(piano.DBPerVelocity*float64(n.velocity-velocity)-dampedDBPerSecond*damped, -100))
}

// clutter is the power that other keys have near a frequency while a tone is measured.
func (t *tuner) clutter(notes []note, tone tone, hz, reach float64) (power float64) {
	own := &notes[tone.note]
	end := tone.note
	for end < len(notes) && notes[end].on < own.on+tone.seconds {
		end++
	}
	for i := end - 1; i >= 0 && notes[i].on > own.on-ringSeconds; i-- {
		for _, other := range t.peaks[notes[i].key] {
			if notes[i].key != own.key && math.Abs(other.hz-hz) < reach {
				power += other.power * t.gain(&notes[i], own.on+tone.seconds/3)
			}
		}
	}
	return power
}

func (t *tuner) preset() *configs.Preset {
	const a4 = 69 - piano.LowestNote
	tuned := *t.start
	tuning := &tuned.Piano.Tuning
	// The concert pitch is that of the middle register, and the keys take the rest.
	middle := t.found.sum(registerPitch.between(a4, registerKeys, 0))
	cents := t.found[concertPitch.at(0, 0).effect] + middle
	tuning.PitchHz = limited("tuning.pitch_hz", tuning.PitchHz*dsp.Ratio(cents))
	rest := cents - dsp.Cents(tuning.PitchHz/t.start.Piano.Tuning.PitchHz) - middle
	for key := range tuned.Piano.Keys {
		k := &tuned.Piano.Keys[key]
		if t.setsCents {
			k.Cents = limited("keys.C4.cents", k.Cents+(rest+t.found.sum(pitchTerms(key)))/tuning.Stretch)
		}
		if t.setsStiffness {
			k.Inharmonicity = limited("keys.C4.inharmonicity", k.Inharmonicity*math.Exp(t.found.sum(stiffnessTerms(key))))
		}
	}
	return &tuned
}

// scaled multiplies some terms, in place.
func scaled(terms []term, times float64) []term {
	for i := range terms {
		terms[i].times *= times
	}
	return terms
}
