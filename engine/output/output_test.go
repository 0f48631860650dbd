package output_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

var within = pianotest.Within

// answer is what a stage makes of a click of some size on each side.
func answer(rate, seconds float64, left, right float32, process func(rows []simd.Row, silent bool)) analysis.Sound {
	sound := analysis.Sound{Rate: rate}
	for block := range int(seconds * rate / simd.Frames) {
		rows := make([]simd.Row, 2)
		if block == 0 {
			rows[0][0], rows[1][0] = left, right
		}
		process(rows, block > 0)
		sound.Left, sound.Right = append(sound.Left, rows[0][:]...), append(sound.Right, rows[1][:]...)
	}
	return sound
}

func wet(p output.RoomParams, rate, seconds float64) analysis.Sound {
	room := output.NewRoom(p, rate)
	sound := answer(rate, seconds, 1, 1, func(rows []simd.Row, silent bool) { room.Process(rows, silent) })
	sound.Left[0], sound.Right[0] = sound.Left[0]-1, sound.Right[0]-1
	return sound
}

// decay is T30: a line through the backward sum of an octave's power, from 5 to 35 dB down.
func decay(s analysis.Sound, hz float64) float64 {
	left, band := make([]float64, len(s.Left)+1), dsp.SteepBandpass(hz/math.Sqrt2, hz*math.Sqrt2, s.Rate)
	for _, side := range [][]float32{s.Left, s.Right} {
		var states [len(band)][2]float64
		for t, sample := range side {
			x := float64(sample) + 1e-20
			for i := range band {
				x = band[i].Step(&states[i], x)
			}
			left[t] += x * x
		}
	}
	var times, levels []float64
	for t := len(s.Left) - 1; t >= 0; t-- {
		left[t] += left[t+1]
	}
	for t := 0; t < len(s.Left); t += 50 {
		if db := dsp.PowerDB(left[t] / left[0]); db < -5 && db > -35 {
			times, levels = append(times, float64(t)/s.Rate), append(levels, db)
		}
	}
	_, slope := stat.LinearRegression(times, levels, nil, false)
	return -60 / slope
}

func TestRoomsHaveTheirDecaysAndNoModeThatRings(t *testing.T) {
	for model, stated := range map[string][]float64{ // from 125 Hz, as docs/sound.md has them
		"studio": {0.5, 0.48, 0.45, 0.45, 0.42, 0.38, 0.3}, "chamber": {1.4, 1.35, 1.3, 1.25, 1.15, 0.95, 0.7}, "hall": {2.4, 2.25, 2.1, 2, 1.8, 1.45, 1},
	} {
		for _, rate := range []float64{44100, 96000} {
			sound := wet(output.RoomParams{Level: 0.5, Model: model}, rate, 1.3*stated[0])
			for octave, seconds := range stated {
				hz := 125 * math.Exp2(float64(octave))
				within(t, fmt.Sprint(model, " at ", hz, " Hz, against its stated decay"), decay(sound, hz)/seconds, 0.88, 1.12)
			}
			late := sound.Spectrum(0.3*stated[0], 0.7*stated[0])
			width, worst := 4/(0.4*stated[0]), 0.0
			for hz := 150.0; hz < 5000; hz += width / 2 {
				around := max(hz/8, 4*width)
				worst = max(worst, late.BandDB(hz-width/2, hz+width/2)-late.BandDB(hz-around, hz+around)+dsp.PowerDB(2*around/width))
			}
			within(t, model+": the highest peak late in its ring, dB", worst, 0, 9)
		}
	}
}

func TestRecordedRoomKeepsItsTimesAtAnyRate(t *testing.T) {
	rng, r := rand.New(rand.NewPCG(1, 1)), &output.Response{Rate: 44100, Left: make([]float32, 66150), Right: make([]float32, 66150)}
	const direct, echo = 4410, 4410 + 2205
	r.Left[direct], r.Right[direct] = 1, 1
	for i := echo; i < len(r.Left); i++ {
		r.Left[i] = float32(0.02 * rng.NormFloat64() * dsp.Gain(-60*float64(i-echo)/44100))
	}
	for _, rate := range []float64{44100, 48000, 192000} {
		sound := wet(output.RoomParams{Level: 0.5, Model: "hall", Response: r}, rate, 1.2)
		within(t, "before the first echo, dB", sound.LevelDB(0, 0.045)-sound.LevelDB(0.051, 0.1), -400, -50)
		within(t, "decay, s", decay(sound, 1000), 0.92, 1.08)
		within(t, "gain, dB", (gainDB(sound, 125, 2000) - dsp.DB(0.5)), -0.5, 0.5)
	}
}

// gainDB is the mean of both sides' in a band.
func gainDB(s analysis.Sound, low, high float64) float64 {
	const points = 400
	var sum float64
	for i := range points {
		turn := cmplx.Rect(1, dsp.Omega(low+(high-low)*(float64(i)+0.5)/points, s.Rate))
		var left, right complex128
		for t := range s.Left {
			left, right = left*turn+complex(float64(s.Left[t]), 0), right*turn+complex(float64(s.Right[t]), 0)
		}
		sum += (dsp.Power(left) + dsp.Power(right)) / 2 / points
	}
	return dsp.PowerDB(sum)
}

func TestEqualiserLidAndPerspective(t *testing.T) {
	const size = 0.01
	through := func(right float32, settings ...string) analysis.Sound {
		p := pianotest.Preset(t, settings...).Engine
		stage := output.New(p.Output, 48000)
		stage.SetEQ(p.EQ)
		return answer(48000, 0.1, 0, 0, func(rows []simd.Row, later bool) {
			if !later {
				for range 300 { // it glides there
					stage.Process(rows)
				}
				rows[0][0], rows[1][0] = size, right*size
			}
			stage.Process(rows)
		})
	}
	for setting, gains := range map[string]map[float64]float64{
		"eq.bass_db=12": {15: 12, 120: 6, 2000: 0}, "eq.low_db=-9": {20: 0, 350: -9, 9000: 0}, "eq.high_db=18": {50: 0, 2500: 18},
		"eq.treble_db=-6": {300: 0, 6000: -3, 20000: -6}, "output.lid=closed": {40: 0, 900: -5, 16000: -10}, "output.lid=open": {1000: 0},
	} {
		sound := through(1, setting)
		for hz, db := range gains {
			within(t, fmt.Sprint(setting, " at ", hz, " Hz, dB"), gainDB(sound, hz, hz)-dsp.DB(size), db-0.15, db+0.15)
		}
	}
	seen := through(0, "output.perspective=audience")
	within(t, "the left, as the audience has it on the right", float64(seen.Right[0]/seen.Left[0]), 3.9, 4.1)
}
