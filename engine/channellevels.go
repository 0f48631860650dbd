package engine

import "github.com/aliquot-piano/aliquot/internal/dsp/simd"

// renderFaded plays the voice while channels differ in level. One that cannot fade each key plays
// at the level of the loudest channel, and strikes the others' notes more softly.
func (in *instrument) renderFaded(gesture *Gesture) bool {
	f := gesture.Faders
	if f.Shared != 1 {
		in.mechanism.Scale(f.Shared)
		in.body.scale(f.Shared)
		if in.leaving != nil {
			in.leaving.scale(f.Shared)
		}
	}
	if in.info.Fades {
		return in.voice.Render(gesture, in.bus)
	}
	strikes := gesture.Strikes
	gesture.Strikes, gesture.Faders = in.softened[:0], nil
	for _, strike := range strikes {
		if strike, ok := strike.Softened(float64(f.To[strike.Key] / f.Loudest[1])); ok {
			gesture.Strikes = append(gesture.Strikes, strike)
		}
	}
	sound := in.voice.Render(gesture, in.bus)
	gesture.Strikes, gesture.Faders = strikes, f
	for t := range BlockFrames {
		gain := f.Loudest[0] + (f.Loudest[1]-f.Loudest[0])*float32(t+1)/BlockFrames
		in.bus.Left[t], in.bus.Right[t] = gain*in.bus.Left[t], gain*in.bus.Right[t]
		simd.Scale(in.bus.Force[t][:], gain)
	}
	return sound
}
