package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/internal/dsp"
)

// Band is a range of frequencies in Hz.
type Band struct{ Low, High float64 }

// A partial's band reaches aroundHz and aroundShare of its frequency each way, if its neighbours leave room.
const aroundHz, aroundShare = 80, 0.01

// Around is the band that holds one partial of a tone and little else.
func Around(hz, f0 float64) Band {
	half := min(f0/3, aroundHz+aroundShare*hz)
	return Band{hz - half, hz + half}
}

// Envelope is a level over time.
type Envelope struct{ Seconds, DB []float64 }

// A window of windowPeriods parts the partials, and one of shortestWindowSeconds steadies their levels.
const windowPeriods, shortestWindowSeconds = 6, 0.06

// Envelopes follows bands of a tone, through a window that is long enough to part its partials.
func (s Sound) Envelopes(bands []Band, f0, hopSeconds float64) []Envelope {
	length := max(shortestWindowSeconds, windowPeriods/f0)
	envelopes := make([]Envelope, len(bands))
	for at := 0.0; at+length <= s.Seconds(); at += hopSeconds {
		spectrum := s.spectrum(at, at+length, 1, 1)
		for i, band := range bands {
			e := &envelopes[i]
			e.Seconds, e.DB = append(e.Seconds, at+length/2), append(e.DB, spectrum.BandDB(band.Low, band.High))
		}
	}
	return envelopes
}

// Level returns the envelope of the whole sound, over all frequencies.
func (s Sound) Level(hopSeconds float64) (e Envelope) {
	for at := 0.0; at+hopSeconds <= s.Seconds()+1e-9; at += hopSeconds {
		e.Seconds, e.DB = append(e.Seconds, at+hopSeconds/2), append(e.DB, s.LevelDB(at, at+hopSeconds))
	}
	return e
}

// Between is the part within two times.
func (e Envelope) Between(from, to float64) (part Envelope) {
	for i, at := range e.Seconds {
		if at >= from && at <= to {
			part.Seconds, part.DB = append(part.Seconds, at), append(part.DB, e.DB[i])
		}
	}
	return part
}

// Above cuts the envelope after the last point that is within the given dB of its peak.
func (e Envelope) Above(db float64) Envelope {
	end := len(e.DB)
	for end > 0 && e.DB[end-1] < floats.Max(e.DB)-db {
		end--
	}
	return Envelope{e.Seconds[:end], e.DB[:end]}
}

// Rate is the fall of the straight line that fits best, in dB/s (Lehtonen et al. 2007, section III A).
func (e Envelope) Rate() float64 {
	_, slope := e.line()
	return -slope
}

func (e Envelope) line() (start, slope float64) {
	if len(e.DB) < 2 {
		return floats.Sum(e.DB), 0
	}
	return stat.LinearRegression(e.Seconds, e.DB, nil, false)
}

// Decay is an envelope as two straight lines.
type Decay struct {
	PromptDBPerSecond float64 `json:"prompt_db_per_s"`
	AfterDBPerSecond  float64 `json:"after_db_per_s"`
	KneeSeconds       float64 `json:"knee_s"`
}

// Knees are tried from the point firstKnee, and a point further apart after each kneeThinning points.
const firstKnee, kneeThinning = 3, 10

// TwoStage fits two lines that meet at a knee, and also returns what they leave unexplained.
func (e Envelope) TwoStage() (best Decay, wobble []float64) {
	start, slope := e.line()
	straight := make([]float64, len(e.DB))
	for i, at := range e.Seconds {
		straight[i] = e.DB[i] - start - slope*at
	}
	best = Decay{-slope, -slope, 0}
	wobble = straight
	for i := firstKnee; i < len(e.DB)*2/3; i += 1 + i/kneeThinning {
		hinge := Envelope{e.Seconds, make([]float64, len(e.DB))}
		for j := i; j < len(e.DB); j++ {
			hinge.DB[j] = e.Seconds[j] - e.Seconds[i]
		}
		hingeStart, hingeSlope := hinge.line()
		for j, at := range e.Seconds {
			hinge.DB[j] -= hingeStart + hingeSlope*at
		}
		bend := floats.Dot(hinge.DB, straight) / floats.Dot(hinge.DB, hinge.DB)
		left := floats.AddScaledTo(make([]float64, len(straight)), straight, -bend, hinge.DB)
		prompt := bend*hingeSlope - slope
		if bend > 0 && floats.Norm(left, 2) < floats.Norm(wobble, 2) {
			best = Decay{prompt, prompt - bend, e.Seconds[i]}
			wobble = left
		}
	}
	return best, wobble
}

// Beat is a rectified sine on an envelope, as the beating equalizer makes.
type Beat struct {
	BeatHz  float64 `json:"beat_hz"`
	DepthDB float64 `json:"beat_depth_db"`
	Phase   float64 `json:"-"`
	// Explained is the share of the wobble's power that the beat accounts for.
	Explained float64 `json:"-"`
}

const (
	// No beat is sought in fewer than fewestBeatPoints, or above fastestBeatHz.
	fewestBeatPoints, fastestBeatHz = 8, 6
	// The first search's rates drift beatStepTurns apart over the wobble, and its phases lie phaseStepTurns apart.
	beatStepTurns, phaseStepTurns = 0.12, 0.125
	// The second takes fineSteps each way from the best, in both rate and phase.
	fineSteps, finePhasesPerTurn = 4, 40
	fineGrid                     = 2*fineSteps + 1
)

// FitBeat finds the beat, from slowestHz to 6 Hz, in a wobble about zero. The weights may be nil.
func FitBeat(seconds, wobble, weights []float64, slowestHz float64) (best Beat) {
	if len(wobble) < fewestBeatPoints {
		return best
	}
	shape := make([]float64, len(wobble))
	step := beatStepTurns / (seconds[len(seconds)-1] - seconds[0])
	try := func(hz, phase float64) {
		for i, at := range seconds {
			shape[i] = dsp.Beat(phase + hz*at)
		}
		r := stat.Correlation(shape, wobble, weights)
		if r > 0 && r*r > best.Explained {
			_, depth := stat.LinearRegression(shape, wobble, weights, false)
			best = Beat{hz, depth, phase - math.Floor(phase), r * r}
		}
	}
	for hz := slowestHz; hz < fastestBeatHz; hz += step {
		for phase := 0.0; phase < 1; phase += phaseStepTurns {
			try(hz, phase)
		}
	}
	for i, coarse := 0, best; i < fineGrid*fineGrid && coarse.BeatHz > 0; i++ {
		try(max(coarse.BeatHz+step*float64(i/fineGrid-fineSteps)/fineSteps, slowestHz), coarse.Phase+float64(i%fineGrid-fineSteps)/finePhasesPerTurn)
	}
	return best
}

// MeanDB is the level of the envelope's mean power.
func (e Envelope) MeanDB() float64 {
	power := 0.0
	for _, db := range e.DB {
		power += dsp.Gain(2*db) / float64(len(e.DB))
	}
	return dsp.PowerDB(power)
}
