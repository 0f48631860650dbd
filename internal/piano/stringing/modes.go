package stringing

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Limits of a key's fitted modes.
const (
	MostVelocities = 8
	MostLines      = 400
	MostModes      = 8
	// A mode decays at from LeastDBPerSecond to MostDBPerSecond.
	LeastDBPerSecond, MostDBPerSecond = 0.5, 2000

	lineHead, modeNumbers, noiseHead = 2, 6, 3
)

// Modal is one key of the modal voice, as a preset holds it. The lists are shared among copies, so they are replaced and never changed.
type Modal struct {
	Velocities []float64   `toml:"velocities" unit:"velocity" range:"1,127" help:"Modal voice: the velocities at which the levels below are given. A key with none is made from its neighbours."`
	Partials   [][]float64 `toml:"partials" range:"-30000,30000" help:"Modal voice: for each partial its number, its rise in ms, its dB at each velocity, and then six numbers for each mode: Hz from the stiff string's partial, dB/s, and complex gains for left and right."`
	Phantoms   [][]float64 `toml:"phantoms" range:"-30000,30000" help:"Modal voice: phantom partials and longitudinal modes, likewise; their numbers lie between the partials'."`
	Body       [][]float64 `toml:"body" range:"-30000,30000" help:"Modal voice: the strongest modes of board and case, likewise; each starts with its Hz."`
	Noise      [][]float64 `toml:"noise" range:"-300,2000" help:"Modal voice: for each third octave from 50 Hz, the dB/s of the knock and of the ring, the likeness of left and right, and then the knock's and the ring's dB at each velocity."`
}

// Mode is a damped sinusoid. Side s hears the real part of Gains[s] e^((2πi Hz - decay) t).
type Mode struct {
	Hz, DBPerSecond float64 // the first is from its line's frequency
	Gains           [2]complex128
}

// Pole is the mode's exponent, in 1/s.
func (m *Mode) Pole() complex128 { return complex(-m.DBPerSecond*dsp.NepersPerDB, 2*math.Pi*m.Hz) }

// Line is one line of a tone's spectrum: modes so close that they are heard as one, with its beats and its two stages of decay.
type Line struct {
	// Place is the number of a partial or phantom, or the Hz of a mode of the body.
	Place    float64
	RiseMS   float64
	LevelsDB []float64
	Modes    []Mode // the strongest first
}

// Noise is what lies between the lines in one third octave: a knock that dies fast, and a slower ring.
type Noise struct {
	DBPerSecond [2]float64
	Likeness    float64 // the correlation of left and right
	LevelsDB    [2][]float64
}

// Lines reads one of the key's lists. It must be valid.
func (m *Modal) Lines(rows [][]float64) []Line {
	lines, count := make([]Line, len(rows)), len(m.Velocities)
	for i, row := range rows {
		rest := row[lineHead+count:]
		lines[i] = Line{Place: row[0], RiseMS: row[1], LevelsDB: row[lineHead:][:count], Modes: make([]Mode, 0, len(rest)/modeNumbers)}
		for n := range slices.Chunk(rest, modeNumbers) {
			lines[i].Modes = append(lines[i].Modes, Mode{n[0], n[1], [2]complex128{complex(n[2], n[3]), complex(n[4], n[5])}})
		}
	}
	return lines
}

// Bands reads the key's noise. It must be valid.
func (m *Modal) Bands() []Noise {
	bands, count := make([]Noise, len(m.Noise)), len(m.Velocities)
	for i, row := range m.Noise {
		bands[i] = Noise{[2]float64(row), row[2], [2][]float64{row[noiseHead:][:count], row[noiseHead+count:]}}
	}
	return bands
}

func rounded(scale float64, values ...float64) []float64 {
	out := make([]float64, len(values))
	for i, value := range values {
		out[i] = math.Round(value*scale)/scale + 0
	}
	return out
}

// Row is the line as a preset holds it, with no more figures than can be heard.
func (l *Line) Row() []float64 {
	row := slices.Concat(rounded(1e4, l.Place), rounded(10, l.RiseMS), rounded(10, l.LevelsDB...))
	for _, m := range l.Modes {
		left, right := m.Gains[0], m.Gains[1]
		row = slices.Concat(row, rounded(1e3, m.Hz), rounded(100, m.DBPerSecond), rounded(1e4, real(left), imag(left), real(right), imag(right)))
	}
	return row
}

// Row is the band as a preset holds it.
func (n *Noise) Row() []float64 {
	return slices.Concat(rounded(10, n.DBPerSecond[:]...), rounded(100, n.Likeness), rounded(10, n.LevelsDB[0]...), rounded(10, n.LevelsDB[1]...))
}

// Rising is the line's modes and one more, which cancels them at the start and dies in the time of the rise.
func (l *Line) Rising() []Mode { return l.AppendRising(make([]Mode, 0, len(l.Modes)+1)) }

// AppendRising adds those to a list.
func (l *Line) AppendRising(to []Mode) []Mode {
	rise := Mode{Hz: l.Modes[0].Hz, DBPerSecond: l.Modes[0].DBPerSecond + 1000/l.RiseMS/dsp.NepersPerDB}
	for _, m := range l.Modes {
		rise.Gains[0], rise.Gains[1] = rise.Gains[0]-m.Gains[0], rise.Gains[1]-m.Gains[1]
	}
	return append(append(to, l.Modes...), rise)
}

// MeanPower is that of some modes of one line over their first seconds, as the mean of both sides.
func MeanPower(modes []Mode, seconds float64) (power float64) {
	var room [9*MostModes + 1]complex128 // enough for a line with all its sidebands
	ends := room[:0]
	for _, m := range modes {
		ends = append(ends, cmplx.Exp(m.Pole()*complex(seconds, 0)))
	}
	for i := range modes {
		for j := range modes[:i+1] {
			a, b := &modes[i], &modes[j]
			pole := a.Pole() + cmplx.Conj(b.Pole())
			gains := a.Gains[0]*cmplx.Conj(b.Gains[0]) + a.Gains[1]*cmplx.Conj(b.Gains[1])
			shared := real(gains*(ends[i]*cmplx.Conj(ends[j])-1)*cmplx.Conj(pole)) / dsp.Power(pole)
			power += shared
			if j < i { // and the same for the two the other way round
				power += shared
			}
		}
	}
	return max(power, 0) / (4 * seconds)
}

// Fitted reports whether the key has modes of its own.
func (m *Modal) Fitted() bool { return len(m.Partials) > 0 }

// Validate checks the lists against each other.
func (m *Modal) Validate() error {
	count := len(m.Velocities)
	switch lines := len(m.Partials) + len(m.Phantoms) + len(m.Body); {
	case count+lines+len(m.Noise) == 0:
		return nil
	case count == 0 || count > MostVelocities || !slices.IsSorted(m.Velocities) || len(slices.Compact(slices.Clone(m.Velocities))) != count:
		return fmt.Errorf("velocities: give from 1 to %d, in rising order", MostVelocities)
	case !m.Fitted() || lines > MostLines:
		return fmt.Errorf("partials: give at least one, and at most %d with the phantoms and the body", MostLines)
	case len(m.Noise) > KnockBands:
		return fmt.Errorf("noise: give at most %d bands", KnockBands)
	}
	for i, rows := range [][][]float64{m.Partials, m.Phantoms, m.Body} {
		for r, row := range rows {
			if err := checkLine(row, count); err != nil {
				return fmt.Errorf("%s: row %d: %w", [...]string{"partials", "phantoms", "body"}[i], r+1, err)
			}
		}
	}
	for r, row := range m.Noise {
		if len(row) != noiseHead+2*count || min(row[0], row[1]) < LeastDBPerSecond || math.Abs(row[2]) > 1 || slices.Max(row[noiseHead:]) > loudestLineDB {
			return fmt.Errorf("noise: row %d needs two decays of at least %g dB/s, a likeness from -1 to 1, and %d levels of at most %d dB",
				r+1, LeastDBPerSecond, 2*count, loudestLineDB)
		}
	}
	return nil
}

// loudestLineDB keeps a mistyped level from overflowing.
const loudestLineDB = 100

func checkLine(row []float64, velocities int) error {
	numbers := len(row) - lineHead - velocities
	switch {
	case numbers < modeNumbers || numbers > MostModes*modeNumbers || numbers%modeNumbers != 0:
		return fmt.Errorf("it needs a place, a rise, %d levels, and %d numbers for each of 1 to %d modes", velocities, modeNumbers, MostModes)
	case row[0] <= 0 || row[1] < 0.1:
		return errors.New("its place must be above 0, and its rise at least 0.1 ms")
	case slices.Max(row[lineHead:][:velocities]) > loudestLineDB:
		return fmt.Errorf("a level is over %d dB", loudestLineDB)
	}
	for mode := range slices.Chunk(row[lineHead+velocities:], modeNumbers) {
		if mode[1] < LeastDBPerSecond || mode[1] > MostDBPerSecond {
			return fmt.Errorf("a mode decays at %g dB/s; choose from %g to %d", mode[1], LeastDBPerSecond, MostDBPerSecond)
		}
	}
	return nil
}

// Between says where a velocity lies among those of a key: after which, and by what share towards the next.
// Beyond them it stays at the nearest.
type Between struct {
	below int
	share float64
}

// Among places a velocity.
func Among(velocities []float64, velocity float64) Between {
	for i := len(velocities) - 2; i >= 0; i-- {
		if velocity > velocities[i] {
			return Between{i, min((velocity-velocities[i])/(velocities[i+1]-velocities[i]), 1)}
		}
	}
	return Between{}
}

// Of interpolates values that are given at those velocities.
func (b Between) Of(values []float64) float64 {
	if b.share == 0 {
		return values[b.below]
	}
	return values[b.below] + b.share*(values[b.below+1]-values[b.below])
}
