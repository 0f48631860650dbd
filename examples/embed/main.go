// Embed adds a voice of its own, a celesta of pure tones, and plays it through Aliquot's dampers,
// resonance and room. Run it with "go run ./examples/embed".
package main

import (
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"slices"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/voices"
)

// celesta has one dying sine for each key.
type celesta struct {
	rate  float64
	tones [engine.Keys]complex128
}

func (c *celesta) Info() engine.VoiceInfo { return engine.VoiceInfo{} }

func (c *celesta) Clear() { c.tones = [engine.Keys]complex128{} }

func (c *celesta) Render(gesture *engine.Gesture, bus *engine.Bus) (sound bool) {
	for _, strike := range gesture.Strikes {
		c.tones[strike.Key] += complex(strike.Velocity/1000, 0)
	}
	for key, tone := range c.tones {
		if cmplx.Abs(tone) < 1e-6 {
			continue
		}
		hz := 440 * math.Exp2(float64(key+engine.LowestNote-69)/12)
		dbPerSecond := 10 + float64(gesture.Dampers[key].FeltDBPerSecond)
		turn := cmplx.Rect(math.Pow(10, -dbPerSecond/20/c.rate), 2*math.Pi*hz/c.rate)
		for t := range bus.Force {
			tone *= turn
			bus.Force[t][engine.Region(key)] += float32(imag(tone))
		}
		c.tones[key] = tone
		bus.Sounding[key] = true
		sound = true
	}
	return sound
}

func newPiano(host engine.Host) (*engine.Engine, error) {
	voices.Register("celesta", func(_ *configs.Preset, host engine.Host) (engine.Voice, error) {
		return &celesta{rate: float64(host.Rate)}, nil
	})
	preset, err := configs.Load(configs.Default)
	if err != nil {
		return nil, err
	}
	preset.Voice = "celesta"
	voice, err := voices.New(preset, host)
	if err != nil {
		return nil, err
	}
	return engine.New(voice, preset.Engine, host)
}

func main() {
	piano, err := newPiano(engine.Host{Rate: 48000})
	if err != nil {
		log.Fatal(err)
	}
	defer piano.Close()
	left, right := make([]float32, 24000), make([]float32, 24000)
	play := func(what string, events ...engine.Event) {
		piano.Process(events, left, right) // an audio callback would make this call
		fmt.Printf("%-11s %.3f\n", what, slices.Max(left[len(left)/2:]))
	}
	play("key down", engine.Event{Status: 0x90, Data1: 72, Data2: 100})
	play("pedal only", engine.Event{Status: 0xB0, Data1: 64, Data2: 127}, engine.Event{Frame: 4800, Status: 0x80, Data1: 72})
	play("pedal up", engine.Event{Status: 0xB0, Data1: 64})
}
