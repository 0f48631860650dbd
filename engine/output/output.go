// Package output is the last stage: room, equaliser, stereo width, gain, and a limiter that adds no latency.
// Everything but the constructors is safe in the callback.
package output

import (
	"math"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/dsp/simd"
)

// Params set the level and image.
type Params struct {
	GainDB      float64 `toml:"gain_db" unit:"dB" range:"-60,24" default:"0" owner:"player" help:"Overall level."`
	TrimDB      float64 `toml:"trim_db" acts:"modal,waveguide,commuted" unit:"dB" range:"-24,24" default:"0" help:"This piano's own level, which makes it as loud as the other presets."`
	Width       float64 `toml:"width" range:"0,2" default:"1" owner:"player" help:"Stereo width: 0 is mono."`
	Perspective string  `toml:"perspective" choices:"player,audience" default:"player" owner:"player" help:"Where you sit. The audience has the bass on the right, and a narrower piano."`
	Lid         string  `toml:"lid" choices:"open,half,closed" default:"open" help:"A lower lid darkens the sound."`
	Listening   string  `toml:"listening" choices:"speakers,headphones,mono" default:"speakers" owner:"player" help:"What you listen on. Headphones put the piano in front of you, and mono loses no note."`
	DistanceM   float64 `toml:"distance_m" unit:"m" range:"0.2,10" default:"0.5" help:"How far the microphones are, from over the strings to across the room. Further off, the piano is narrower, softer in attack, and has more of the room."`
}

// audienceWidth mirrors the piano, and narrows it as distance does.
const audienceWidth = -0.6

const (
	// threshold is the level to which the limiter holds peaks, -1 dBFS.
	threshold = 0.89
	// ceiling is never reached; what outruns the limiter is bent in under it.
	ceiling = 0.99
	// releaseSeconds is slow enough that bass notes do not ripple the gain.
	releaseSeconds = 0.25
	// Above the gain released, the limiter lets go altogether.
	released = 0.9999
	// Peaks in a block's first attackFrames are left to bend, since so quick a fall of gain would click.
	attackFrames = 3
	// glideSeconds hides the steps of a fader.
	glideSeconds = 0.01
)

// Stage applies width and gain, and cannot clip.
type Stage struct {
	params    Params
	volume    float64
	eq        EQParams
	equaliser equaliser

	gain, width             float32
	targetGain, targetWidth float32
	reduction               float32 // the limiter's gain
	release, glide          float32
}

// New builds the stage.
func New(p Params, rate float64) *Stage {
	s := &Stage{
		reduction: 1, equaliser: equaliser{rate: rate},
		release: float32(-math.Expm1(-simd.Frames / rate / releaseSeconds)),
		glide:   float32(-math.Expm1(-simd.Frames / rate / glideSeconds)),
	}
	s.Set(p, 1)
	s.Rest()
	return s
}

// Set glides to new parameters; volume multiplies the gain.
func (s *Stage) Set(p Params, volume float64) {
	if p != s.params || volume != s.volume {
		s.params, s.volume, s.targetGain, s.targetWidth = p, volume, float32(volume*dsp.Gain(p.GainDB+p.TrimDB)), p.stageWidth()
		s.equaliser.set(&s.eq, &s.params)
	}
}

// SetEQ glides to new settings of the equaliser.
func (s *Stage) SetEQ(p EQParams) {
	s.eq = p
	s.equaliser.set(&s.eq, &s.params)
}

// Jump ends the glide of the gain at once.
func (s *Stage) Jump() { s.gain = s.targetGain }

// Rest stands in for Process on a silent block.
func (s *Stage) Rest() {
	s.gain, s.width, s.reduction = s.targetGain, s.targetWidth, 1
	s.equaliser.rest()
}

// Process works on the left and right rows in place, and reports whether it had to limit.
func (s *Stage) Process(rows []simd.Row) (limited bool) {
	s.equaliser.process(rows, float64(s.glide))
	left, right := &rows[0], &rows[1]
	gainStep, widthStep := (s.targetGain-s.gain)*s.glide/simd.Frames, (s.targetWidth-s.width)*s.glide/simd.Frames
	gain, width := s.gain, s.width
	for t, plain := 0, gain == 1 && width == 1 && gainStep == 0 && widthStep == 0; !plain && t < simd.Frames; t++ {
		gain, width = gain+gainStep, width+widthStep
		side := (left[t] - right[t]) * (width - 1) / 2
		left[t], right[t] = gain*(left[t]+side), gain*(right[t]-side)
	}
	s.gain, s.width = gain, width

	peak, from := dsp.PeakOf(rows[:2]), s.reduction
	s.reduction += (1 - from) * s.release
	if s.reduction > released {
		s.reduction = 1
	}
	limited = peak*s.reduction > threshold
	if limited {
		s.reduction = threshold / peak
	}
	if from < 1 || s.reduction < 1 {
		step := (s.reduction - from) / simd.Frames
		for t := attackFrames; limited && t < simd.Frames; t++ { // early enough for each peak but the very first
			size := max(left[t], -left[t], right[t], -right[t])
			if size > threshold {
				step = min(step, (threshold/size-from)/float32(t+1))
			}
		}
		floor := min(from, s.reduction)
		for t := range left {
			from = max(from+step, floor)
			left[t], right[t] = bend(from*left[t]), bend(from*right[t])
		}
	}
	return limited
}

// bend is straight up to the threshold, and then curves smoothly towards the ceiling.
func bend(x float32) float32 {
	const room = ceiling - threshold
	switch {
	case x > threshold:
		return ceiling - room*room/(room+x-threshold)
	case x < -threshold:
		return -bend(-x)
	}
	return x
}
