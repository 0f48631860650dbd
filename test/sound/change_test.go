package sound

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

// onward plays more, from where the piano is, to the end of a block.
func onward(p pianotest.Piano, before analysis.Sound, s score, seconds float64) analysis.Sound {
	left, right := p.Record(s.Sorted(), (math.Ceil(seconds*float64(p.Rate)/engine.BlockFrames)*engine.BlockFrames+0.5)/float64(p.Rate))
	return analysis.Sound{Rate: float64(p.Rate), Left: slices.Concat(before.Left, left), Right: slices.Concat(before.Right, right)}
}

type counted struct {
	engine.Voice
	open *int
}

func (c counted) Close() error { *c.open--; return nil }

func TestChangesMakeNoClickOrDropout(t *testing.T) {
	t.Parallel()
	p, chord, open := pianotest.New(t), score{}.Pedal(0, 127).On(0, 40, 100).On(0, 56, 100), 0
	plain := p.Play(chord, 2.4)
	sound := onward(p, p.Play(nil, 0), chord, 0.6)
	for i, setting := range []string{"room.level=0.2", "soundboard.diffusion=0.5", "preset=upright", "voice=commuted", "resonance.model=strings", "preset=bright", "preset=mellow", "output.gain_db=-1", "preset=concert"} {
		preset := pianotest.Preset(t, setting)
		var voice engine.Voice
		if i >= 2 && i != 4 && i != 7 {
			made, err := voices.New(preset, engine.Host{Rate: p.Rate})
			pianotest.Must(t, err)
			voice, open = counted{made, &open}, open+1
		}
		pianotest.Must(t, p.Change(voice, preset.Engine))
		sound = onward(p, sound, score{}.On(0.1, 70+i, 20), 0.2)
	}
	within(t, "clicks, dBFS", click(sound, 0.55, 2.4), -inf, -100)
	for at := 0.6; at < 2.3; at += 0.05 {
		within(t, "the chord against unchanged, dB", cut(plain, sound, at, at+0.05), -4, 4)
	}
	p.Play(nil, 0.1)
	p.Tidy()
	within(t, "voices left open", float64(open), 1, 1)
}

func TestSweptLevelsGlideAndCutNoRing(t *testing.T) {
	t.Parallel()
	chord := score{}.Pedal(0, 127).On(0, 40, 100).On(0, 56, 100)
	for name, ends := range map[string][2]float64{"room.level": {0, 1}, "resonance.level_db": {-40, 12}, "output.gain_db": {-30, 0}, "eq.low_db": {-12, 6}} {
		at := func(share float64) string { return fmt.Sprint(name, "=", ends[0]+share*(ends[1]-ends[0])) }
		p, preset := pianotest.New(t, at(0)), pianotest.Preset(t)
		sound := onward(p, p.Play(nil, 0), chord, 0.6)
		for step := 1.0; step <= 40; step++ {
			pianotest.Must(t, preset.Apply(at(step/40)))
			pianotest.Must(t, p.Change(nil, preset.Engine))
			sound = onward(p, sound, nil, 512.0/48000)
		}
		within(t, name+": zipper noise, dBFS", click(sound, 0.55, 1), -inf, -90)
		moved, built := p.Play(chord, 1), pianotest.New(t, at(1)).Play(chord, 1)
		within(t, name+": against a piano that was built so, dB", moved.LevelDB(0.5, 1)-built.LevelDB(0.5, 1), -0.2, 0.2)
	}
}

func TestNewNotesGoToTheNewVoice(t *testing.T) {
	t.Parallel()
	p, preset := pianotest.New(t), pianotest.Preset(t, "tuning.pitch_hz=415")
	sound := p.Note(69, 90, 0.2)
	voice, err := voices.New(preset, engine.Host{Rate: p.Rate})
	pianotest.Must(t, err)
	pianotest.Must(t, p.Change(voice, preset.Engine))
	sound = onward(p, sound, score{}.On(0, 50, 90).Off(0.9, 69), 2)
	within(t, "the old note, Hz", sound.Spectrum(0.3, 1.1).PeakHz(430, 450), 439, 441)
	within(t, "the new note, Hz", sound.Spectrum(0.3, 1.1).PeakHz(120, 160), 138, 139)
	within(t, "the old note after its release, dB", sound.Spectrum(1.8, 2.2).BandDB(435, 445)-sound.Spectrum(0.7, 1.1).BandDB(435, 445), -inf, -25)
}

// spoiled puts a value into the bus when key 0 is struck.
type spoiled struct {
	engine.Voice
	value float32
}

func (s spoiled) Render(gesture *engine.Gesture, bus *engine.Bus) bool {
	sound := s.Voice.Render(gesture, bus)
	if len(gesture.Strikes) > 0 && gesture.Strikes[0].Key == 0 {
		bus.Force[31][3] = s.value
	}
	return sound
}

func TestNaNIsContainedAndCounted(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		for _, value := range []float64{math.NaN(), inf, 1e30} {
			p := pianotest.New(t, settings...)
			voice, err := voices.New(pianotest.Preset(t, settings...), engine.Host{Rate: p.Rate, Offline: true})
			pianotest.Must(t, err)
			pianotest.Must(t, p.Change(spoiled{voice, float32(value)}, pianotest.Preset(t, settings...).Engine))
			sound := p.Play(score{}.Pedal(0, 127).On(0, 50, 90).On(0.2, 21, 90).On(0.5, 60, 90), 1)
			within(t, "peak", sound.Peak(), 0.01, 0.5)
			within(t, "faults", float64(p.Stats().Faults), 1, 1)
			within(t, "the next note, dBFS", sound.LevelDB(0.5, 0.8), -45, -20)
		}
	})
}

func TestThriftShedsOldTonesAndNoNewNote(t *testing.T) {
	eachPiano(t, func(t *testing.T, p pianotest.Piano) {
		heavy := score(demo.Heavy(2).Events)
		heavy = slices.DeleteFunc(heavy, func(e pianotest.Event) bool { return e.Data1 == 60 })
		keys := func(thrift int) float64 {
			p.SetThrift(thrift)
			without := p.Play(heavy, 1.6)
			sound := p.Play(heavy.On(1.5, 60, 100), 1.6)
			within(t, "a new note, dBFS", sound.Minus(without).LevelDB(1.5, 1.55), -40, 0)
			stats := p.Stats()
			return float64(stats.SoundingKeys())
		}
		within(t, "keys left, share", keys(engine.MostThrift)/keys(0), 0.02, 0.6)
	})
}

func TestChannelTranspositionAndFaders(t *testing.T) {
	eachString(t, func(t *testing.T, chosen string) {
		p, plain := pianotest.New(t, chosen, "midi.channel=2", "midi.transpose=-12"), pianotest.New(t, chosen)
		within(t, "another channel's peak", p.Note(69, 90, 0.3).Peak(), 0, 0)
		within(t, "Hz", p.Play(score{}.Send(0, 0x91, 69, 90), 1).Spectrum(0.1, 1).PeakHz(150, 300), 219, 221)
		note := score{}.On(0, 60, 90)
		level := func(s score) float64 { return cut(plain.Play(s, 0.5), plain.Play(note.CC(0, 7, 100), 0.5), 0.2, 0.5) }
		within(t, "CC7 at 50, dB", level(note.CC(0, 7, 50)), -12.1, -12)
		within(t, "CC11 at 64, dB", level(note.CC(0, 11, 64)), -12, -11.8)
		within(t, "CC7 at 0 on an idle channel, dB", level(note.Send(0.1, 0xB5, 7, 0)), -0.01, 0.01)
		within(t, "a fader's jump, dBFS", click(plain.Play(note.CC(0.4, 11, 20), 0.6), 0.39, 0.6), -inf, -100)
	})
}
