package calibrate

import (
	"errors"
	"fmt"
	"math"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/internal/piano/stringing"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	spans = len(analysis.Spans)
	// Envelopes are followed for up to envelopeSeconds, a point every hopSeconds.
	envelopeSeconds = 5
	hopSeconds      = 0.05
	// missing marks a level that was not measured.
	missing = -1000.0
)

// cells are the levels, in dB by span, in which a recording and the model are compared.
type cells struct {
	partials [stringing.Equalizers][spans]float64 // what each equalizer acts on
	between  [stringing.KnockBands][spans]float64 // what lies between the partials
	loudest  float64
	fallDB   float64
	picture  analysis.Picture
}

// Note is a recording to fit.
type Note struct {
	samples.Note
	// Title is what a report calls it.
	Title string
	// Found is the pitch of a note that was cut from a longer recording, which may end while it still rings. A library's has none.
	Found *analysis.Pitch
}

// Library takes a sample library's notes.
func Library(notes []samples.Note) (all []Note) {
	for _, note := range notes {
		all = append(all, Note{Note: note, Title: note.Path})
	}
	return all
}

// take holds the measurements of one recording.
type take struct {
	Note
	key       int
	pitch     analysis.Pitch
	seconds   float64
	envelopes []analysis.Envelope // for each equalizer
	floors    []analysis.Envelope // beside each
	places    [stringing.VoicedPartials]place
	recorded  cells
	modelled  cells
}

func (t *take) touch() float64 { return stringing.Touch(float64(t.Velocity)) }

// listen measures a recording, or says why it is of no use.
func listen(note Note) (*take, error) {
	sound, err := read(note.Path, envelopeSeconds+1)
	if err != nil {
		return nil, err
	}
	t := &take{Note: note, key: note.Key - piano.LowestNote}
	if err := t.measure(sound); err != nil {
		return nil, fmt.Errorf("%s: %w", note.Title, err)
	}
	return t, nil
}

const (
	// A take with a lower peak, or a shorter one, says too little of the tone.
	silentTake, shortestTakeSeconds = 1e-4, 0.3
	// The noise beside a partial is heard within its band's width over floorNarrowing of the midpoint to the next.
	floorNarrowing = 8
)

func (t *take) measure(sound analysis.Sound) error {
	switch {
	case t.key < 0 || t.key >= piano.Keys:
		return errors.New("its note is outside the keyboard")
	case sound.Peak() < silentTake:
		return errors.New("it is silent")
	case t.Found == nil && clipped(sound):
		return errors.New("it is clipped")
	}
	sound = sound.FromOnset().Cut(0, envelopeSeconds)
	t.seconds = sound.Seconds()
	if t.seconds < shortestTakeSeconds {
		return fmt.Errorf("it is shorter than %g s", shortestTakeSeconds)
	}
	if t.Found != nil {
		t.pitch = *t.Found
	} else {
		t.pitch = sound.Pitch(t.Key)
		if !t.pitch.Clear {
			return errors.New("it has no clear pitch")
		}
	}
	if t.pitch.Note != t.Key {
		return fmt.Errorf("it is mislabelled, or noise hides its tone: it sounds %s, not %s", piano.Name(t.pitch.Note), piano.Name(t.Key))
	}
	t.recorded, t.places = cellsOf(sound, t.pitch.Tuning), placesOf(sound, t.pitch.Tuning)
	bands := equalizerBands(t.pitch.Tuning)
	f0 := t.pitch.F0()
	for _, band := range bands[:stringing.VoicedPartials] {
		gap := (band.Low+band.High)/2 + f0/2
		bands = append(bands, analysis.Band{Low: gap - (band.High-band.Low)/floorNarrowing, High: gap + (band.High-band.Low)/floorNarrowing})
	}
	all := sound.Envelopes(bands, f0, hopSeconds)
	t.envelopes, t.floors = all[:stringing.Equalizers], all[stringing.Equalizers:]
	t.followUpperPartials(sound, bands[:stringing.Equalizers])
	return nil
}

// followUpperPartials gives each band of several partials their mean decay in dB. Its total
// power would follow the one that rings longest, and the model's would then all ring so long.
func (t *take) followUpperPartials(sound analysis.Sound, bands []analysis.Band) {
	var parts []analysis.Band
	var owners []int
	for i := stringing.VoicedPartials; i < len(bands); i++ {
		tuning := t.pitch.Tuning
		for n := math.Ceil(tuning.PartialAt(bands[i].Low)); bands[i].High > 0 && tuning.PartialHz(n) < bands[i].High; n++ {
			parts = append(parts, analysis.Band{Low: tuning.PartialHz(n - 0.5), High: tuning.PartialHz(n + 0.5)})
			owners = append(owners, i)
		}
	}
	means := make([][]mean, len(bands))
	for j, e := range sound.Envelopes(parts, t.pitch.F0(), hopSeconds) {
		if means[owners[j]] == nil {
			means[owners[j]] = make([]mean, len(e.DB))
		}
		for at, db := range e.DB {
			means[owners[j]][at].add(db, 1)
		}
	}
	for i, levels := range means {
		for at, level := range levels {
			t.envelopes[i].DB[at] = level.value() + dsp.PowerDB(level.weight)
		}
	}
}

// A flat top is flatFrames in a row above flatShare of the peak. A clean tone may have mostFlats by chance.
const flatShare, flatFrames, mostFlats = 0.9998, 3, 4

// clipped finds several flat tops at the highest level.
func clipped(sound analysis.Sound) bool {
	top := float32(sound.Peak() * flatShare)
	flats := 0
	for _, side := range [][]float32{sound.Left, sound.Right} {
		run := 0
		for _, x := range side {
			run++
			if max(x, -x) < top {
				run = 0
			} else if run == flatFrames {
				flats++
			}
		}
	}
	return flats > mostFlats
}

// Under placedHz a partial is where its tuning says. Other bands reach bandReach of their equalizer's width each way.
const placedHz, bandReach = 8000, 0.6

// equalizerBands are empty for the equalizers that a key does not use.
func equalizerBands(t piano.Tuning) []analysis.Band {
	bands := make([]analysis.Band, stringing.Equalizers)
	for i := range bands {
		switch hz, widthHz := stringing.Equalizer(t, i); {
		case hz == 0:
		case i < stringing.VoicedPartials && hz < placedHz:
			bands[i] = analysis.Around(hz, t.F0())
		default:
			bands[i] = analysis.Band{Low: hz - bandReach*widthHz, High: hz + bandReach*widthHz}
		}
	}
	return bands
}

const (
	// A partial leaks over windowBins on each side.
	windowBins = 3.2
	// What lies between partials is heard up to widestGuardHz clear of them, or guardShare of their frequency.
	widestGuardHz, guardShare = 50, 0.03
	// A band with less than leastClearShare clear of partials is not measured.
	leastClearShare = 0.2
	// A partial keeps leastPartialShare of its band's power, however loud the noise around it.
	leastPartialShare = 0.3
)

func cellsOf(sound analysis.Sound, t piano.Tuning) (c cells) {
	spectra := sound.Spectra()
	bands := equalizerBands(t)
	c.picture = spectra.Picture()
	c.fallDB = toneFallDB(sound, t)
	c.loudest = missing
	for span, times := range analysis.Spans {
		spectrum := spectra[span]
		guardHz := windowBins / (times[1] - times[0]) // the window's own width
		between := func(band analysis.Band) float64 {
			power, share := spectrum.Between(t, band, max(guardHz, min(t.F0()/4, widestGuardHz)), guardShare)
			if share < leastClearShare {
				return 0
			}
			return power / share
		}
		for band := range c.between {
			c.between[band][span] = missing
			if between(analysis.Third(band)) > 0 {
				c.between[band][span] = dsp.PowerDB(between(analysis.Third(band)))
			}
		}
		for i, band := range bands {
			c.partials[i][span] = missing
			if band.High == 0 {
				continue
			}
			power := spectrum.Band(band.Low, band.High)
			if i < stringing.VoicedPartials {
				around := analysis.Band{Low: band.Low - t.F0()/3, High: band.High + t.F0()/3}
				power = max(power-between(around)*(band.High-band.Low)/(around.High-around.Low), leastPartialShare*power)
			}
			c.partials[i][span] = dsp.PowerDB(power)
			c.loudest = math.Max(c.loudest, c.partials[i][span])
		}
	}
	return c
}

// A span may outlast the recording by overhangSeconds, where its window has almost closed.
const overhangSeconds = 0.1

// spansHeard is how many spans the recording is long enough for.
func (t *take) spansHeard() (count int) {
	for count < spans && analysis.Spans[count][1]-overhangSeconds <= t.seconds {
		count++
	}
	return count
}
