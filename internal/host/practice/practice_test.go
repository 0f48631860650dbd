package practice

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/demo"
	"github.com/aliquot-piano/aliquot/midiio"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

const rate = 44100

func TestMetronomeDoesNotDriftInAnHour(t *testing.T) {
	pianotest.Long(t)
	const bpm = 67.3
	var m Metronome
	rng, buffer, spare := rand.New(rand.NewPCG(1, 1)), make([]float32, 4096), make([]float32, 4096)
	clicks, worst, quiet := 0, 0.0, rate
	for frame := 0; frame < 3600*rate; {
		left := buffer[:1+rng.IntN(len(buffer))]
		clear(left)
		m.Add(Beat{bpm, 3}, left, spare, rate)
		for _, x := range left {
			if x != 0 && quiet > rate/10 {
				worst, clicks = max(worst, math.Abs(float64(frame)-float64(clicks)*60*rate/bpm)), clicks+1
				if accented := x > 0.04; accented != (clicks%3 == 1) {
					t.Fatalf("click %d starts at %g", clicks, x)
				}
			}
			if frame, quiet = frame+1, quiet+1; x != 0 {
				quiet = 0
			}
		}
	}
	pianotest.Within(t, "clicks", float64(clicks), 4038, 4039)
	pianotest.Within(t, "worst error, frames", worst, 0, 0.5)
}

// run plays some frames, and gives the events on one count of frames.
func run(d *Deck, pass *Pass, frames, room int) (all []engine.Event) {
	const buffer = 300
	for at := 0; at < frames; at += buffer {
		for _, e := range d.Next(pass, make([]engine.Event, 0, room), buffer, rate) {
			e.Frame += at
			all = append(all, e)
		}
	}
	return all
}

func TestTempoLoopAndSeekPlaceEachNote(t *testing.T) {
	song := midiio.Song{Events: pianotest.Score{}.Pedal(0.2, 100).On(0.5, 50, 80).On(1, 60, 80).Off(1.2, 50).On(1.5, 62, 80).Off(3, 60).Off(3, 62).Sorted(), Seconds: 3}
	got := run(&Deck{}, NewPass(song.Arranged(nil), 1, 3, &[2]float64{1, 2}, 0.5), 2*rate+300, 64)
	want := []engine.Event{
		{Status: 0xB0, Data1: 64, Data2: 100}, {Status: 0x90, Data1: 60, Data2: 80}, {Frame: rate, Status: 0x90, Data1: 62, Data2: 80},
		{Frame: 2 * rate, Status: 0x80, Data1: 60, Data2: 64}, {Frame: 2 * rate, Status: 0x80, Data1: 62, Data2: 64}, {Frame: 2 * rate, Status: 0xB0, Data1: 121},
		{Frame: 2 * rate, Status: 0xB0, Data1: 64, Data2: 100}, {Frame: 2 * rate, Status: 0x90, Data1: 60, Data2: 80},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestNoJumpLeavesANoteOrAPedalDown(t *testing.T) {
	song, rng := demo.Song(), rand.New(rand.NewPCG(2, 2))
	events, piano := song.Arranged(nil), pianotest.New(t, "preset=grand", "voice=commuted")
	left, right := make([]float32, 2048), make([]float32, 2048)
	for range 30 {
		var d Deck
		var sent []engine.Event
		room := 3 + rng.IntN(60)
		for range 1 + rng.IntN(3) {
			from := rng.Float64() * song.Seconds
			loop := []*[2]float64{nil, {from / 2, from/2 + 0.2 + rng.Float64()}}[rng.IntN(2)]
			sent = append(sent, run(&d, NewPass(events, from, song.Seconds, loop, 0.5+3*rng.Float64()), rng.IntN(3*rate), room)...)
		}
		sent = append(sent, run(&d, nil, rate/4, room)...)
		for i := range sent {
			sent[i].Frame = min(i, len(left)-1)
		}
		piano.Process(sent, left, right)
		piano.Process(nil, left, right)
		if stats := piano.Stats(); stats.KeysDown() > 0 || stats.Sustain+stats.Soft > 0 || stats.Sostenuto {
			t.Fatalf("%d keys are down, and the pedals are at %d and %d", stats.KeysDown(), stats.Sustain, stats.Soft)
		}
	}
	pianotest.Within(t, "notes", float64(piano.Stats().NotesPlayed), 100, 1e5)
}

func TestAPauseLeavesThePlayersPedalDown(t *testing.T) {
	var d Deck
	song := midiio.Song{Events: pianotest.Score{}.Pedal(0, 100).On(0, 60, 80).Sorted(), Seconds: 3}
	foot := engine.Event{Status: 0xB0, Data1: 64, Data2: 90}
	d.Next(NewPass(song.Arranged(nil), 0, 3, nil, 1), append(make([]engine.Event, 0, 64), foot), 300, rate)
	if got := run(&d, nil, 300, 64); got[len(got)-1] != foot {
		t.Errorf("the pause sends %v", got)
	}
}
