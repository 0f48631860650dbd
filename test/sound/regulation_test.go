package sound

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/engine/output"
	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/voices"
)

// regulated is a piano that is changed as it plays, with all that it has played.
type regulated struct {
	pianotest.Piano
	t      testing.TB
	preset *configs.Preset
	sound  analysis.Sound
	builds int // of new voices
}

func newRegulated(t testing.TB, settings ...string) *regulated {
	return &regulated{Piano: pianotest.New(t, settings...), t: t, preset: pianotest.Preset(t, settings...)}
}

func (r *regulated) try(settings ...string) error {
	next := *r.preset
	for _, setting := range settings {
		pianotest.Must(r.t, next.Apply(setting))
	}
	voice, err := voices.Change(r.Engine, r.Voice, r.preset, &next, engine.Host{Rate: r.Rate, Offline: true})
	if err != nil {
		return err
	}
	if voice != r.Voice {
		r.builds++
	}
	r.preset, r.Voice = &next, voice
	return nil
}

func (r *regulated) set(settings ...string) { pianotest.Must(r.t, r.try(settings...)) }

func (r *regulated) play(s score, seconds float64) { r.sound = onward(r.Piano, r.sound, s, seconds) }

func (r *regulated) now() float64 { return float64(len(r.sound.Left)) / float64(r.Rate) }

// lastDB is the level of a note's first partial over the last 0.3 s.
func (r *regulated) lastDB(note int) float64 {
	hz := piano.Hz(float64(note))
	return r.sound.Spectrum(r.now()-0.3, r.now()).BandDB(hz*0.95, hz*1.05)
}

func TestHeldKeysRingOnThroughNudges(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		notes := []int{57, 60, 63, 66}
		for name, first := range map[string]float64{"voicing.hardness": 0, "tuning.pitch_hz": 440} {
			nudged, left := newRegulated(t, dry(settings...)...), newRegulated(t, dry(settings...)...)
			for i, note := range notes {
				for _, p := range []*regulated{nudged, left} {
					p.play(score{}.On(0, note, 80), 0.2)
				}
				nudged.set(fmt.Sprint(name, "=", first+0.02*float64(i+1)))
			}
			nudged.play(nil, 0.5)
			left.play(nil, 0.5)
			for _, note := range notes {
				within(t, fmt.Sprint(name, ": note ", note, " against one left alone, dB"), nudged.lastDB(note)-left.lastDB(note), -1.5, 1.5)
			}
		}
	})
}

func TestNewVoicesWaitRatherThanCutHeldNotes(t *testing.T) {
	t.Parallel()
	p := newRegulated(t, dry("preset=concert")...)
	const first, count = 30, 20
	for i := range count {
		p.play(score{}.On(0, first+i, 80), 0.01)
		voice, err := voices.New(p.preset, engine.Host{Rate: p.Rate})
		pianotest.Must(t, err)
		pianotest.Must(t, p.Change(voice, p.preset.Engine))
	}
	p.play(nil, 0.2)
	stats := p.Stats()
	within(t, "keys that sound", float64(stats.SoundingKeys()), count, count)

	p.set("output.gain_db=-40")
	p.play(nil, 0.2)
	within(t, "the volume while a voice waits, dB", p.sound.LevelDB(p.now()-0.05, p.now())-p.sound.LevelDB(p.now()-0.25, p.now()-0.2), -50, -35)
}

func TestNoChangeOfTheVoiceBuildsTheRoomAgain(t *testing.T) {
	const rate, seconds = 192000, 12
	response := &output.Response{Rate: rate, Left: make([]float32, seconds*rate), Right: make([]float32, seconds*rate)}
	response.Left[0], response.Right[len(response.Right)-1] = 1, 1
	for name, steps := range map[string]int{"concert": 40, "grand": 1} {
		preset := pianotest.Preset(t, "preset="+name)
		preset.Engine.Room.Response = response
		p := &regulated{Piano: pianotest.At(t, rate, preset), t: t, preset: preset}
		built := allocationsIn("output.NewRoom", func() {
			for step := range steps {
				p.set(fmt.Sprint("voicing.hardness=", float64(step+1)/40))
				p.play(nil, 0.001)
			}
		})
		within(t, name+": allocations for new rooms", built, 0, 0)
		within(t, name+": allocations for a room that has changed", allocationsIn("output.NewRoom", func() { p.set("room.file=") }), 1, inf)
	}
}

func TestDampersRegulationReachesTheSympatheticStrings(t *testing.T) {
	t.Parallel()
	// ringAfter is what a key's unstruck strings hold some time after a short note an octave below.
	ringAfter := func(s score, note int, seconds float64, settings ...string) float64 {
		p := pianotest.New(t, "preset=concert")
		changed := pianotest.Preset(t, append([]string{"preset=concert"}, settings...)...)
		pianotest.Must(t, p.Change(nil, changed.Engine))
		p.Silence()
		p.Stats()
		p.Record(s.On(0, note-12, 110).Off(0.2, note-12).Sorted(), seconds)
		return 20 * math.Log10(float64(p.Stats().Sympathy[note-engine.LowestNote])+1e-12)
	}
	lifted := score{}.Pedal(0, 127).Pedal(0.3, 0)
	within(t, "a weak damper leaves more, dB", ringAfter(lifted, 60, 0.45, "damper.strength=0.25")-ringAfter(lifted, 60, 0.45), 6, inf)
	// A string that gets a damper is no longer part of the modal voice's own ring, so the pedal now opens it.
	held := score{}.Pedal(0, 127)
	within(t, "a string with a new damper rings under the pedal, dB", ringAfter(held, 91, 0.5, "damper.highest_note=100")-ringAfter(held, 91, 0.5), 20, inf)
}

func TestAChangeOnTheModalVoiceBuildsNothingAndHoldsFromTheNextStrike(t *testing.T) {
	t.Parallel()
	scale := pianotest.Write(t, t.TempDir(), "wide.scl", "wide\n1\n150.0\n")
	note := score{}.On(0, 48, 90)
	unchanged := pianotest.New(t, dry("preset=concert")...).Play(note, 0.5)
	for _, setting := range []string{
		"voicing.hardness=0.7", "voicing.unison=6", "voicing.sustain=0.3", "voicing.beating=0", "voicing.knock_db=12", "voicing.ring_db=12",
		"voicing.phantom=4", "voicing.knock_decay=30", "tuning.pitch_hz=415", "tuning.temperament=meantone", "tuning.scala=" + scale,
		"keys.C3.level_db=-6", "keys.C3.cents=40", "keys.C3.inharmonicity=0.002", "keys.C3.pan=1", "keys.C3.felt=50000",
		"dynamics.level_db=-6", "dynamics.brightness=-20", "touch.curve=2",
	} {
		p := newRegulated(t, dry("preset=concert")...)
		p.set(setting)
		p.play(note, 0.5)
		built := newRegulated(t, dry("preset=concert", setting)...)
		built.play(note, 0.5)
		level := built.sound.LevelDB(0, 0.5)
		within(t, setting+": new voices", float64(p.builds), 0, 0)
		within(t, setting+": against a piano that was built so, dB", p.sound.Minus(built.sound).LevelDB(0, 0.5)-level, -inf, -90)
		within(t, setting+": against an unchanged one, dB", p.sound.Cut(0, 0.5).Minus(unchanged).LevelDB(0, 0.5)-level, -60, inf)
	}
}

func TestTheSympatheticStringsFollowANewPitch(t *testing.T) {
	t.Parallel()
	ring := func(p *regulated) float64 {
		p.Stats()
		p.play(score{}.On(0, 69, 1).On(0.1, 57, 110).Off(0.5, 57), 0.8)
		return 20 * math.Log10(float64(p.Stats().Sympathy[69-engine.LowestNote]))
	}
	changed := newRegulated(t, "preset=concert")
	changed.set("tuning.pitch_hz=425")
	within(t, "against a piano that was built so, dB", ring(changed)-ring(newRegulated(t, "preset=concert", "tuning.pitch_hz=425")), -3, 3)
}

func TestARestrikeAfterAChangeLetsTheOldToneRingOn(t *testing.T) {
	t.Parallel()
	p, left := newRegulated(t, dry("preset=concert")...), newRegulated(t, dry("preset=concert")...)
	for i, velocity := range []int{115, 10, 10, 10} {
		for _, each := range []*regulated{p, left} {
			each.play(score{}.Pedal(0, 127).On(0, 45, velocity).Off(0.1, 45), 0.5)
		}
		p.set(fmt.Sprint("voicing.unison=", 0.9-0.1*float64(i)))
	}
	within(t, "the loud note against one left alone, dB", cut(left.sound, p.sound, 1.6, 2), -1, 1)
	within(t, "clicks, dBFS", click(p.sound, 0.4, 2), -inf, -90)
}

func TestChangesAllocateNothingInTheCallback(t *testing.T) {
	p := newRegulated(t, "preset=concert")
	chord := score{}.Pedal(0, 127).On(0, 24, 100).On(0, 48, 100).On(0, 96, 100)
	allocations := allocationsInProcess(func() {
		for _, setting := range []string{"voicing.unison=10", "keys.C1.beat_db=6", "keys.C1.beat_hz=2", "tuning.pitch_hz=392", "room.model=studio", "voice=waveguide"} {
			p.set(setting)
			p.Record(chord.Sorted(), 0.3)
		}
	})
	within(t, "allocations", allocations, 0, 0)
}

// randomSetting is any value of any parameter that needs no file, with those of single keys on one of some notes.
func randomSetting(rng *rand.Rand, notes []int) string {
	for {
		params := configs.Params()
		param := params[rng.IntN(len(params))]
		name := strings.Replace(param.Name, "*", piano.Name(notes[rng.IntN(len(notes))]), 1)
		number := param.Min + rng.Float64()*(param.Max-param.Min)
		switch {
		case name == "voice":
			return "voice=" + []string{"modal", "waveguide", "commuted"}[rng.IntN(3)]
		case param.Kind == "choice":
			return name + "=" + param.Choices[rng.IntN(len(param.Choices))]
		case param.Kind == "switch":
			return fmt.Sprint(name, "=", rng.IntN(2) == 0)
		case param.Kind == "integer":
			return fmt.Sprint(name, "=", math.Round(number))
		case param.Kind == "number", param.Kind == "list" && (&configs.Preset{}).Set(name, fmt.Sprint(number)) == nil:
			return fmt.Sprint(name, "=", number)
		}
	}
}

// actsOnWhatRings are the parameters that are meant to change the level of a note that already sounds.
// Those of actsOnItsVoice reach only the voice that now takes the strikes.
var (
	actsOnWhatRings = []string{"output.", "eq.", "room.", "pedal.up", "pedal.down", "midi.volume"}
	actsOnItsVoice  = []string{"soundboard.", "resonance.", "samples.gain_db"}
)

func TestRandomChangesCutNoNoteMakeNoClickAndLeaveNothingStuck(t *testing.T) {
	eachVoice(t, func(t *testing.T, settings ...string) {
		const held, pedalled, steps = 45, 52, 16
		for seed := range uint64(3) {
			rng := rand.New(rand.NewPCG(seed, uint64(len(settings[0])+len(settings))))
			p, reference := newRegulated(t, settings...), newRegulated(t, settings...)
			play := func(s score, seconds float64) {
				p.play(s, seconds)
				reference.play(s, seconds)
			}
			play(score{}.Pedal(0, 127).On(0, held, 100).On(0, pedalled, 100).Off(0.1, pedalled), 0.4)
			var made []string
			for range steps {
				setting := randomSetting(rng, []int{held, pedalled})
				if p.try(setting) != nil {
					continue // It does not go with another parameter.
				}
				starts := func(prefix string) bool { return strings.HasPrefix(setting, prefix) }
				if slices.ContainsFunc(actsOnWhatRings, starts) || p.builds == 0 && slices.ContainsFunc(actsOnItsVoice, starts) {
					reference.set(setting)
				}
				made = append(made, setting)
				from := p.now()
				play(nil, 0.08)
				what := fmt.Sprintf("seed %d, after %v: ", seed, made)
				within(t, what+"level against the notes left alone, dB", cut(reference.sound, p.sound, from, p.now()), -1.5, 1.5)
				within(t, what+"clicks against the level, dB", click(p.sound, from-0.005, p.now())-p.sound.LevelDB(from-0.04, p.now()), -inf, -50)
				if !p.Stats().Sounding[held-engine.LowestNote] {
					t.Fatal(what + "the held key has stopped")
				}
			}
			p.play(score{}.Off(0, held).Pedal(0, p.preset.Engine.Pedal.Up), 0.4+p.preset.Engine.Damper.FallMS/1000*slices.Max(p.preset.Engine.Damper.FallByRegister[:]))
			stats := p.Stats()
			within(t, fmt.Sprint("after ", made, ": keys down"), float64(stats.KeysDown()), 0, 0)
			within(t, fmt.Sprint("after ", made, ": the pedal's lift"), stats.SustainLift, 0, 0)
			if p.preset.Engine.Damper.HighestNote >= held {
				within(t, fmt.Sprint("after ", made, ": the damper's lift"), float64(stats.DamperLift[held-engine.LowestNote]), 0, 0)
			}
		}
	})
}

// BenchmarkChange is a change and the strike that takes it up, beside the same strike with no change and beside a new voice.
func BenchmarkChange(b *testing.B) {
	for name, values := range map[string][2]string{
		"none":      {"output.width=1", "output.width=1"},
		"hardness":  {"voicing.hardness=0.1", "voicing.hardness=0.2"},
		"pitch":     {"tuning.pitch_hz=441", "tuning.pitch_hz=442"},
		"unison":    {"voicing.unison=0.8", "voicing.unison=0.9"},
		"new voice": {"voice=waveguide", "voice=modal"},
	} {
		b.Run(name, func(b *testing.B) {
			p := newRegulated(b, "preset=concert")
			left, right := make([]float32, 512), make([]float32, 512)
			for i := 0; b.Loop(); i++ {
				p.set(values[i%2])
				p.Process([]engine.Event{{Status: 0x90, Data1: 36, Data2: 80}}, left, right)
				p.Process([]engine.Event{{Status: 0xB0, Data1: 120}}, left, right)
			}
		})
	}
}
