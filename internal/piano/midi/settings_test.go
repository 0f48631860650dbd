package midi

import (
	"math/rand/v2"
	"testing"

	"github.com/aliquot-piano/aliquot/internal/piano"
)

// recorder is a piano that only notes what it is told.
type recorder struct {
	down           [piano.Keys]bool
	pedals         Pedals
	bend           int
	strikes, stops int
}

func (r *recorder) Press(key, _ int)                  { r.down[key] = true }
func (r *recorder) Release(key int, _, _ byte, _ int) { r.down[key] = false }
func (r *recorder) Strike(Blow, int)                  { r.strikes++ }
func (r *recorder) Pedal(pedals Pedals, _ int)        { r.pedals = pedals }
func (r *recorder) ChangePedal(int64, int)            {}
func (r *recorder) Hush()                             { r.stops++ }
func (r *recorder) Pass(status, low, high byte, _ int) {
	if status&^15 == PitchBend {
		r.bend = wide(high, low) - centre
	}
}

func (r *recorder) anyDown() bool { return r.down != [piano.Keys]bool{} || r.pedals.anyDown() }

var usualSettings = Settings{PedalDown: 127, Volume: true, Bend: true}

// start returns a merger, and a function that sends it a message and lets 20 ms pass.
func start() (*recorder, *Merger, func(status, data1, data2 byte)) {
	played := &recorder{}
	m := NewMerger(played, 1600)
	m.Set(usualSettings)
	return played, m, func(status, data1, data2 byte) {
		m.Handle(status, data1, data2, 0)
		m.Advance()
	}
}

func TestChangedSettingsCutNothingAndLeaveNothingStuck(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	channels := []int{0, 1, 2, 10}
	for round := range 600 {
		played, m, send := start()
		send(NoteOn|4, 30, 80) // A note on another channel makes channel 10 the drums.
		send(NoteOff|4, 30, 0)
		send(ControlChange|drumChannel, Sustain, 127)
		channel := byte(channels[1+random.IntN(3)] - 1)
		settings := usualSettings
		if channel == drumChannel {
			settings.Channel = 10
		}
		m.Set(settings)
		for _, pedal := range PedalNumbers {
			send(ControlChange|channel, pedal, 127)
		}
		send(NoteOn|channel, 60, 80)
		send(NoteOn|channel, 60, 80) // A keyboard with three sensors repeats without a note-off.
		held := *played
		for range 3 {
			settings = Settings{
				Channel: channels[random.IntN(4)], Transpose: random.IntN(49) - 24, PedalUp: random.IntN(40), PedalDown: 127 - random.IntN(40),
				Volume: random.IntN(2) == 0, Bend: random.IntN(2) == 0, CountNotes: random.IntN(2) == 0,
			}
			if channel != drumChannel && settings.Channel == 10 {
				settings.Channel = 3 // The drums' own pedal is down, and would rightly be heard.
			}
			m.Set(settings)
			if played.down != held.down || played.pedals != held.pedals || played.stops > 0 {
				t.Fatalf("round %d: %+v moved a key or pedal of channel %d", round, settings, channel+1)
			}
		}
		switch round % 3 {
		case 0:
			send(NoteOff|channel, 60, 0)
			for _, pedal := range PedalNumbers {
				send(ControlChange|channel, pedal, 0)
			}
		case 1:
			send(ControlChange|channel, Reset, 0)
			send(ControlChange|channel, NotesOff, 0)
		case 2:
			for each := range byte(Channels) {
				send(ControlChange|each, Reset, 0)
				send(ControlChange|each, SoundOff, 0)
			}
			if played.stops == 0 {
				t.Fatalf("round %d: All Sound Off stopped nothing under %+v", round, settings)
			}
		}
		if played.anyDown() {
			t.Fatalf("round %d: channel %d is stuck under %+v, with pedals %+v", round, channel+1, settings, played.pedals)
		}
	}
}

func TestUnheardChannelStartsNothingAndStopsNoOther(t *testing.T) {
	played, m, send := start()
	send(ControlChange, Sustain, 127)
	m.Set(Settings{Channel: 2, PedalDown: 127})
	send(ControlChange, Sustain, 0)
	send(ControlChange, Sustain, 127)
	send(NoteOn, 60, 80)
	m.Set(Settings{Channel: 2, PedalUp: 127}) // The pedal's last value, 0, would now mean down.
	if played.anyDown() || played.strikes > 0 {
		t.Fatalf("channel 1 is heard: %+v", played)
	}
	send(NoteOn|1, 60, 80)
	send(ControlChange, SoundOff, 0)
	if !played.down[piano.Key(60)] || played.stops > 0 {
		t.Error("channel 1 stopped a note of channel 2")
	}
}

func TestBendDoesNotStickInTheVoice(t *testing.T) {
	for _, deaf := range []Settings{{PedalDown: 127}, {Channel: 2, PedalDown: 127, Bend: true}} {
		played, m, send := start()
		send(PitchBend, 0, 96)
		m.Set(deaf)
		if played.bend != 0 {
			t.Errorf("%+v leaves a bend of %d", deaf, played.bend)
		}
		send(PitchBend, 0, 65)
		m.Set(usualSettings)
		if played.bend != 128 {
			t.Errorf("after %+v the bend is %d, and the wheel is at 128", deaf, played.bend)
		}
	}
}
