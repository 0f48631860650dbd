package stringing

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/piano"
)

// Tuning is what a player asks of the tuner.
type Tuning struct {
	PitchHz     float64 `toml:"pitch_hz" unit:"Hz" range:"392,466.2" default:"440" owner:"player" help:"Concert pitch: the frequency of A4."`
	Stretch     float64 `toml:"stretch" range:"0,2" default:"1" help:"Share of the preset's stretch: 0 tunes every octave to exactly 2:1."`
	Temperament string  `toml:"temperament" choices:"equal,pythagorean,meantone,werckmeister3,kirnberger3,vallotti,young" default:"equal" help:"How the octave is divided."`
	Root        string  `toml:"root" choices:"C,C#,D,D#,E,F,F#,G,G#,A,A#,B" default:"C" help:"The note on which the temperament or scale starts."`
	Scala       string  `toml:"scala" file:"true" help:"A Scala .scl file, which replaces the temperament."`
	KBM         string  `toml:"kbm" file:"true" help:"A Scala .kbm file: which key plays which degree, and one key's frequency. It replaces pitch_hz, root and stretch."`

	// Scale holds the Scala file's degrees in cents, the period last.
	Scale []float64 `toml:"-"`
	// keyMap is the .kbm file's, or nil.
	keyMap *KeyMap
}

const (
	// These are in cents.
	pureFifth        = 701.955
	pythagoreanComma = 23.46
	syntonicComma    = 21.506
)

// narrowing is how much smaller than pure a temperament makes a fifth; fifth 0 is C to G, and
// fifth -1 is F to C.
func narrowing(temperament string, fifth int) float64 {
	switch {
	case temperament == "equal":
		return pythagoreanComma / 12
	case temperament == "meantone", temperament == "kirnberger3" && fifth >= 0 && fifth < 4:
		return syntonicComma / 4
	case temperament == "kirnberger3" && fifth == 6:
		return pythagoreanComma - syntonicComma
	case temperament == "werckmeister3" && (fifth >= 0 && fifth < 3 || fifth == 5):
		return pythagoreanComma / 4
	case temperament == "vallotti" && fifth >= -1 && fifth < 5, temperament == "young" && fifth >= 0 && fifth < 6:
		return pythagoreanComma / 6
	}
	return 0
}

// degrees are the cents of each step above the root, the period last.
func (t *Tuning) degrees() []float64 {
	if len(t.Scale) > 0 {
		return t.Scale
	}
	var steps [13]float64
	cents := 0.0
	for fifth := -3; fifth < 9; fifth++ { // E flat to G sharp
		steps[(fifth+12)*7%12] = cents
		cents += pureFifth - narrowing(t.Temperament, fifth)
	}
	for step := 11; step > 0; step-- {
		steps[step] = math.Mod(steps[step]-steps[0]+12000, 1200)
	}
	steps[12] = 1200
	return steps[1:]
}

// degreeCents is how far a degree of a scale, in any period, lies above its root.
func degreeCents(degrees []float64, degree int) float64 {
	periods, step := floorDivide(degree, len(degrees))
	cents := float64(periods) * degrees[len(degrees)-1]
	if step > 0 {
		cents += degrees[step-1]
	}
	return cents
}

func floorDivide(a, b int) (quotient, rest int) {
	rest = (a%b + b) % b
	return (a - rest) / b, rest
}

// A string can be tuned so far beyond the ends of the keyboard.
const semitonesBelow, semitonesAbove = 4, 2

// Cents is how far pitch and temperament move a note from equal temperament at 440 Hz. With no
// keyboard map, A4 keeps the concert pitch. The result stays within the pitches that a string can be given.
func (t *Tuning) Cents(note int) float64 {
	degrees := t.degrees()
	root, _ := piano.Parse(t.Root + "4")
	pitch := 69 + (degreeCents(degrees, note-root)-degreeCents(degrees, 69-root)+dsp.Cents(t.PitchHz/440))/100
	if t.keyMap != nil {
		pitch = t.keyMap.pitch(degrees, note)
	}
	return 100 * (dsp.Clamp(pitch, piano.LowestNote-semitonesBelow, piano.HighestNote+semitonesAbove) - float64(note))
}

// Hz is the pitch of a key whose own stretch is some cents. A keyboard map gives pitches exactly, so it has no stretch.
func (t *Tuning) Hz(key int, stretchCents float64) float64 {
	note := key + piano.LowestNote
	if t.keyMap != nil {
		stretchCents = 0
	}
	return piano.Hz(float64(note)) * dsp.Ratio(t.Cents(note)+t.Stretch*stretchCents)
}
